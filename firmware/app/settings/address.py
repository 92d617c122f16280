"""IPv4 addresses as text."""

from app.errors import Refusal

if False:  # types only
    from typing import Any


def octets(address: str) -> "list[int]":
    """The four numbers of an IPv4 address; none if it is malformed."""
    parts = address.split(".")
    for part in parts:
        # Some resolvers read a leading zero as octal.
        if not 0 < len(part) < 4 or part.strip("0123456789") or str(int(part)) != part:
            return []
    numbers = [int(part) for part in parts]
    return numbers if len(numbers) == 4 and max(numbers) < 256 else []


def check_static_address(values: "dict[str, Any]", prefix: str) -> None:
    """Refuse an ip, netmask and gateway that do not go together."""
    ip, netmask, gateway = prefix + "ip", prefix + "netmask", prefix + "gateway"
    mask = octets(values[netmask])
    bits = "".join(f"{octet:08b}" for octet in mask)
    if "01" in bits or not 1 <= bits.count("1") <= 30:
        raise Refusal(f"{netmask} accepts a mask such as 255.255.255.0", key=netmask)
    address = octets(values[ip])
    if not address:
        return
    host = [octet & ~part for octet, part in zip(address, mask)]
    is_reserved = not 0 < address[0] < 224 or address[0] == 127
    if is_reserved or not any(host) or host == [255 - part for part in mask]:
        raise Refusal(f"{ip} accepts the address of one host", key=ip)
    router = octets(values[gateway])
    if any((ours ^ theirs) & part for ours, theirs, part in zip(address, router, mask)):
        raise Refusal(f"{gateway} accepts an address in {ip}'s subnet", key=gateway)
