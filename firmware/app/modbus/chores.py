"""What the extended map does unasked: it copies the event log, and ends a trial of the line."""

from array import array

from app.event_codes import LINE_REVERTED
from app.modbus.layout import LOG_ENTRIES

if False:  # types only
    from typing import Any

    from app.modbus.sources import Sources


def copy_log(parts: "Sources") -> None:
    stamp = parts.events.stamp
    codes = array("B", bytes(LOG_ENTRIES))
    repeats, times = array("H", bytes(2 * LOG_ENTRIES)), array("I", bytes(4 * LOG_ENTRIES))
    for index, entry in zip(range(LOG_ENTRIES), parts.events.entries()):
        times[index], codes[index], repeats[index] = entry[0], entry[1], min(entry[2], 0xFFFF)
    # No jump in between, so no callback sees half of it.
    parts.log_codes, parts.log_repeats, parts.log_times = codes, repeats, times
    parts.log_stamp = stamp


async def end_trial(parts: "Sources") -> None:
    """Keep line settings that a request has confirmed, or go back once their time is up."""
    if not parts.trial_is_over():
        return
    changes: dict[str, Any] = {"modbus.fallback": ""}
    reverts = not parts.line_confirmed()
    if reverts:
        baud, parity, stop_bits = parts.store["modbus.fallback"].split()
        changes["modbus.baud"], changes["modbus.parity"] = int(baud), parity
        changes["modbus.stop_bits"] = int(stop_bits)
    # The warning goes first, since callbacks answer on the old line before `change` has returned.
    parts.events.set(LINE_REVERTED, reverts)
    await parts.store.change(changes, internal=True)
