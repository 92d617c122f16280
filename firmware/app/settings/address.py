"""IPv4 addresses as text."""


def octets(address: str) -> "list[int]":
    """The four numbers of an IPv4 address; none if it is malformed."""
    parts = address.split(".")
    for part in parts:
        # Some resolvers read a leading zero as octal.
        if not 0 < len(part) < 4 or part.strip("0123456789") or str(int(part)) != part:
            return []
    numbers = [int(part) for part in parts]
    return numbers if len(numbers) == 4 and max(numbers) < 256 else []
