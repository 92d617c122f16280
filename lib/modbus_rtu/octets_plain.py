"""What the functions of `octets_viper` do, for interpreters without a native emitter."""

if False:  # types only
    Bytes = bytes | bytearray | memoryview


def crc16(data: "Bytes", start: int, stop: int, table: "Bytes") -> int:
    """The CRC of data[start:stop]. It is 0 for a frame that ends in its own CRC."""
    crc = 0xFFFF
    for at in range(start, stop):
        crc = _step(crc, data[at], table)
    return crc


def first_check(data: "Bytes", start: int, stop: int, table: "Bytes") -> int:
    """The length of the shortest run from `start`, of 4 bytes or more, whose CRC is 0; else 0."""
    crc = 0xFFFF
    for at in range(start, stop):
        crc = _step(crc, data[at], table)
        if not crc and at - start >= 3:
            return at + 1 - start
    return 0


def copy(target: "bytearray | memoryview", at: int, data: "Bytes", start: int, size: int) -> int:
    """Copy `size` bytes from data[start:] to target[at:], and return where they end there."""
    target[at : at + size] = data[start : start + size]
    return at + size


def _step(crc: int, byte: int, table: "Bytes") -> int:
    at = 2 * ((crc ^ byte) & 0xFF)
    return (crc >> 8) ^ table[at] ^ (table[at + 1] << 8)
