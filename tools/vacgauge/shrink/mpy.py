"""The table of names at the start of a .mpy file. Bytecode refers to them by position only."""

_HEADER_BYTES = 4


def rename(compiled: bytes, replacements: dict[str, str]) -> bytes:
    count, at = _read_number(compiled, _HEADER_BYTES)
    _, at = _read_number(compiled, at)  # the count of constants
    result = bytearray(compiled[:at])
    for _ in range(count):
        # Twice the length of a name that follows, or an odd number for one of MicroPython's own.
        number, text_at = _read_number(compiled, at)
        end = text_at if number & 1 else text_at + (number >> 1) + 1
        new = replacements.get(compiled[text_at:end].decode().removesuffix("\0"))
        result += bytes([2 * len(new)]) + new.encode() + b"\0" if new else compiled[at:end]
        at = end
    return bytes(result) + compiled[at:]


def _read_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, highest first. Returns the number and where it ends."""
    number = 0
    while data[at] & 0x80:
        number = number << 7 | data[at] & 0x7F
        at += 1
    return number << 7 | data[at], at + 1
