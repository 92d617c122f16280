"""Works out all that follows from a change whose values have each been checked."""

from app.measure.gauge import snap_limits
from app.transient import borrowed

if False:  # types only
    from typing import Any

    from app.settings.store import Store

_LINE = ("modbus.baud", "modbus.parity", "modbus.stop_bits", "modbus.map")


def resolve(store: "Store", changes: "dict[str, Any]") -> "dict[str, Any]":
    """The keys that would change, with their new values. Raises Refusal."""
    proposed = dict(store.values)
    proposed.update(changes)
    for channel in ("ch1.", "ch2."):
        if any(key.startswith(channel) for key in changes):
            _follow_gauge(store, proposed, changes, channel)
    if any(key.startswith("pins.") or key == "converter" for key in changes):
        with borrowed("app.settings.conflicts") as conflicts:
            conflicts.check_pins(proposed, changes)
    if any(key.startswith("wifi.") for key in changes):
        with borrowed("app.settings.conflicts") as conflicts:
            conflicts.check_static_address(proposed)
    if "modbus.fallback" not in changes and any(proposed[key] != store[key] for key in _LINE):
        # A deliberate change ends the trial of line settings, which would otherwise undo it.
        proposed["modbus.fallback"] = ""
    return {
        key: value
        for key, value in proposed.items()
        if value != store[key] or (key in changes and key in store.kept)
    }


def snap(values: "dict[str, Any]", channel: str, folder: str) -> None:
    high, low = channel + "high", channel + "low"
    limits = [values[high], values[low]]
    values[high], values[low] = snap_limits(lambda key: values[key], channel, folder, limits)


def _follow_gauge(
    store: "Store", proposed: "dict[str, Any]", changes: "dict[str, Any]", channel: str
) -> None:
    if any(proposed[channel + name] != store[channel + name] for name in ("gauge", "table")):
        # A calibration belongs to the curve that it was made with.
        for key, factory in ((channel + "cal_offset", 0.0), (channel + "cal_gain", 1.0)):
            if key not in changes:
                proposed[key] = factory
    snap(proposed, channel, store.folder)
