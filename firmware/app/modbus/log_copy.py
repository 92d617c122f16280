"""Copies the event log into the heap, since a callback cannot read flash. Borrowed."""

from array import array

from micropython import const

if False:  # types only
    from app.modbus.extended import ExtendedMap

_ENTRIES = const(40)


def refresh(registers: "ExtendedMap") -> None:
    codes = bytearray(_ENTRIES)
    repeats, times = array("H", bytes(2 * _ENTRIES)), array("I", bytes(4 * _ENTRIES))
    for index, entry in zip(range(_ENTRIES), registers.controller.events.entries()):
        times[index], codes[index], repeats[index] = entry[0], entry[1], min(entry[2], 0xFFFF)
    # No jump in between, so no callback sees half of it.
    registers.log_codes, registers.log_repeats, registers.log_times = codes, repeats, times
