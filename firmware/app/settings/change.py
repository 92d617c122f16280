"""Checks a change whole, and works out all that follows from it."""

from app.errors import Refusal
from app.measure.gauge import snap_limits
from app.settings import schema
from app.settings.values import checked, octets

if False:  # types only
    from collections.abc import Container
    from typing import Any

    from app.settings.store import Store

_LINE = ("modbus.baud", "modbus.parity", "modbus.stop_bits", "modbus.map")


def resolve(store: "Store", changes: "dict[str, Any]", internal: bool) -> "dict[str, Any]":
    """The keys that would change, with their new values. Raises Refusal."""
    proposed = dict(store.values)
    for key, value in changes.items():
        setting = schema.find(key)
        if setting is None or (setting[5] & schema.INTERNAL and not internal):
            raise Refusal(f"{repr(key[:40])} is not a setting", key=key[:40])  # noqa: RUF010
        proposed[key] = checked(key, setting, value)
    for channel in schema.CHANNELS:
        if any(key.startswith(channel) for key in changes):
            _follow_gauge(store, proposed, changes, channel)
    if any(key.startswith("pins.") or key == "converter" for key in changes):
        _check_pins(proposed, changes)
    if any(key.startswith("wifi.") for key in changes):
        _check_static_address(proposed)
    if "modbus.fallback" not in changes and any(proposed[key] != store[key] for key in _LINE):
        # A deliberate change ends the trial of line settings, which would otherwise undo it.
        proposed["modbus.fallback"] = ""
    return {
        key: value
        for key, value in proposed.items()
        if value != store[key] or (key in changes and key in store.kept)
    }


def defaults(board_name: "str | None", keys: "Container[str] | None" = None) -> "dict[str, Any]":
    return {
        key: board_name if flags & schema.BOARD_NAME else default
        for key, _, _, _, default, flags in schema.settings()
        if keys is None or key in keys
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


def _check_pins(values: "dict[str, Any]", changes: "dict[str, Any]") -> None:
    idle = ("pins.sda", "pins.scl") if values["converter"] == "adc1" else ("pins.adc1", "pins.adc2")
    users: dict[int, str] = {}
    # Changed keys come last, so that the refusal names one of them.
    for key in sorted(values, key=lambda key: key in changes):
        pin = values[key]
        if key.startswith("pins.") and key not in idle and pin is not None:
            if pin in users:
                raise Refusal(f"{key} accepts a free pin: {users[pin]} has {pin}", key=key)
            users[pin] = key


def _check_static_address(values: "dict[str, Any]") -> None:
    mask = octets(values["wifi.netmask"])
    bits = "".join(f"{octet:08b}" for octet in mask)
    if "01" in bits or not 1 <= bits.count("1") <= 30:
        raise Refusal("wifi.netmask accepts a mask such as 255.255.255.0", key="wifi.netmask")
    address, gateway = octets(values["wifi.ip"]), octets(values["wifi.gateway"])
    if not address:
        return
    host = [octet & ~part for octet, part in zip(address, mask)]
    if not any(host) or host == [255 - part for part in mask] or not 0 < address[0] < 224:
        raise Refusal("wifi.ip accepts the address of one host", key="wifi.ip")
    if any((ours ^ theirs) & part for ours, theirs, part in zip(address, gateway, mask)):
        raise Refusal("wifi.gateway accepts an address in wifi.ip's subnet", key="wifi.gateway")
