"""The extended map's first 32 registers, which a PLC polls all the time.

They are laid out here by hand, since a walk through `registers` costs several times as much. Only
the parts that a request asks for are worked out, and nothing is allocated. No method has more than
eleven words of variables and stack, or each call would take its frame from the heap.
"""

from struct import pack_into

from modbus_rtu import copy

try:
    from app.modbus.forms_viper import reorder, write_scales, write_volts
except (ImportError, SyntaxError, ValueError):
    from app.modbus.forms_plain import reorder, write_scales, write_volts  # type: ignore[assignment]

if False:  # types only
    from app.events import Events
    from app.measure.channel import Channel
    from app.modbus.sources import Sources
    from modbus_rtu.functions import Frame

NAN = float("nan")
# An order's position here is what the index of each byte of a 32-bit value is XORed with.
ORDERS = ("ABCD", "BADC", "CDAB", "DCBA")


class ProcessBlock:
    def __init__(self, parts: "Sources") -> None:
        self._store, self._events = parts.store, parts.events
        self._meter, self._contacts = parts.meter, parts.contacts
        self._first, self._second = parts.meter.channels
        self._block, self._reordered = bytearray(64), bytearray(64)
        self._follow_settings(None)
        parts.store.watch(self._follow_settings)

    def read(self, first: int, stop: int, out: "Frame", at: int) -> int:
        """Put the registers from `first` up to `stop`, counted from 0, at out[at:]."""
        if first < 4:
            pack_into("8s", self._block, 0, self._meter.packed)
        if stop > 4 and first < 10:
            self._write_states(self._block, self._events)
        if stop > 18:
            self._write_forms(self._block, 0, self._first)
            self._write_forms(self._block, 1, self._second)
        if self.order:
            reorder(self._reordered, self._block, self.order)
        stop = 2 * (stop - first)
        copy(out, at, self._reordered if self.order else self._block, 2 * first, stop)
        return 0

    def _write_states(self, block: bytearray, events: "Events") -> None:
        pack_into(
            ">HHH", block, 8, self._first.status, self._second.status, self._contacts.closed & 15
        )
        pack_into(">HHH", block, 14, events.warnings, events.errors, self._meter.samples)

    def _write_forms(self, block: bytearray, index: int, channel: "Channel") -> None:
        channel.write(block, 36 + 4 * index, True)
        write_scales(block, index, channel.level)
        write_volts(block, index, channel.microvolts())

    def _follow_settings(self, _: object) -> None:
        """One call writes all four limits, so that no reply shows half of a change."""
        store = self._store
        self.order = ORDERS.index(store["modbus.order"])
        pack_into(
            ">ffff",
            self._block,
            20,
            _or_nan(store["ch1.high"]),
            _or_nan(store["ch1.low"]),
            _or_nan(store["ch2.high"]),
            _or_nan(store["ch2.low"]),
        )


def _or_nan(value: "float | None") -> float:
    return NAN if value is None else value
