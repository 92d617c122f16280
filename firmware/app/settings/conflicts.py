"""Settings that are each valid, but not together."""

from app.errors import Refusal
from app.settings.address import octets

if False:  # types only
    from typing import Any


def check_pins(values: "dict[str, Any]", changes: "dict[str, Any]") -> None:
    idle = ("pins.sda", "pins.scl") if values["converter"] == "adc1" else ("pins.adc1", "pins.adc2")
    users: dict[int, str] = {}
    # Changed keys come last, so that the refusal names one of them.
    for key in sorted(values, key=lambda key: key in changes):
        pin = values[key]
        if key.startswith("pins.") and key not in idle and pin is not None:
            if pin in users:
                raise Refusal(f"{key} accepts a free pin: {users[pin]} has {pin}", key=key)
            users[pin] = key


def check_static_address(values: "dict[str, Any]") -> None:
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
