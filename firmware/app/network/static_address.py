"""A static address can be wrong in ways that the radio never notices, so it has to be proven.

/data/reached holds the last static address at which a request has arrived.
"""

from app import files
from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.network.manager import Wifi
    from app.settings.store import Store

_PATH = files.DATA + "/reached"


def recall(wifi: "Wifi") -> None:
    with wifi.system.hold:
        content = files.read(_PATH, 15)
    if content is None:  # the address was set over USB, or by a version that kept no such file
        remember(wifi, wifi.store["wifi.ip"])
    elif content == wifi.store["wifi.ip"].encode():
        wifi.proven = wifi.store["wifi.ip"]


def remember(wifi: "Wifi", address: str) -> None:
    wifi.proven = address
    try:
        with wifi.system.hold:
            files.write(_PATH, address.encode())
    except OSError:
        pass  # After a restart the access point then stays on until the next visit.


def check(changes: "dict[str, Any]", store: "Store", ap_address: str) -> None:
    """Refuse an address that cannot work. The store has already checked the form of each."""
    address, mask, gateway = (
        _number(changes.get(key, store[key])) for key in ("wifi.ip", "wifi.netmask", "wifi.gateway")
    )
    if not changes.get("wifi.ip", store["wifi.ip"]):
        return
    if address >> 24 in (0, 127) or address >> 24 >= 224:
        raise Refusal("wifi.ip is a reserved address, which no device can have", key="wifi.ip")
    if address >> 8 == _number(ap_address) >> 8:
        raise Refusal("wifi.ip lies in the network of the controller's access point", key="wifi.ip")
    if address & mask == address or address | mask == 0xFFFFFFFF:
        raise Refusal("wifi.ip is the first or last address of its network", key="wifi.ip")
    if gateway and (gateway == address or (gateway ^ address) & mask):
        raise Refusal(
            "wifi.gateway must be another address in the network of wifi.ip", key="wifi.gateway"
        )


def _number(address: str) -> int:
    return int.from_bytes(bytes(map(int, (address or "0").split("."))), "big")
