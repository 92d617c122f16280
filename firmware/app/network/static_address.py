"""A static address can be wrong in ways that the radio never notices, so it has to be proven.

/data/reached holds the last static address at which a request has arrived.
"""

from app import files

if False:  # types only
    from app.network.manager import Wifi

_PATH = files.DATA + "/reached"


def recall(wifi: "Wifi") -> None:
    with wifi.system.hold:
        content = files.read(_PATH, 15)
    if content is None:  # the address was set over USB, or by a version that kept no such file
        remember(wifi, wifi.static_address())
    elif content == wifi.static_address().encode():
        wifi.proven = wifi.static_address()


def remember(wifi: "Wifi", address: str) -> None:
    wifi.proven = address
    try:
        with wifi.system.hold:
            files.write(_PATH, address.encode())
    except OSError:
        pass  # After a restart the access point then stays on until the next visit.
