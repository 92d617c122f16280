"""`ifconfig` and `ipconfig`, which the station and Ethernet share."""

from ipaddress import IPv4Address
from typing import Any

_NO_ADDRESS = ("0.0.0.0",) * 4


def checked(fields: Any) -> tuple[str, ...]:
    try:
        ip, mask, gateway, dns = (str(IPv4Address(field)) for field in fields)
    except ValueError:
        raise ValueError("invalid arguments") from None
    if dns == "0.0.0.0":
        raise RuntimeError("Wifi Unknown Error 0x5001")
    return ip, mask, gateway, dns


class Addressed:
    LEASE: tuple[str, str, str, str]
    """What its network's DHCP server hands out: address, mask, gateway and name server."""
    _static: "tuple[str, ...] | None" = None

    def isconnected(self) -> bool:
        raise NotImplementedError

    def ifconfig(self, fields: Any = None, /) -> "tuple[str, ...] | None":
        if fields is None:
            return self._static or (self.LEASE if self.isconnected() else _NO_ADDRESS)
        if fields == "dhcp" and not self._static:
            raise RuntimeError("Wifi Unknown Error 0x5004")  # the client is already running
        self._static = None if fields == "dhcp" else checked(fields)
        return None

    def ipconfig(self, query: "str | None" = None, /, *, dhcp4: object = None) -> Any:
        addresses = self.ifconfig() or _NO_ADDRESS
        if dhcp4 is not None:
            self._static = None if dhcp4 else addresses
            return None
        answers = {"dhcp4": not self._static, "addr4": addresses[:2], "gw4": addresses[2]}
        if query not in answers:
            raise ValueError("unexpected key")
        return answers[query]
