"""What the functions of `octets_viper` do, for interpreters without a native emitter."""

if False:  # types only
    from array import array

    Bytes = bytes | bytearray | memoryview


def crc16(data: "Bytes", start: int, stop: int, table: "array[int]") -> int:
    """The CRC of data[start:stop]. It is 0 for a frame that ends in its own CRC."""
    crc = 0xFFFF
    for at in range(start, stop):
        crc = (crc >> 8) ^ table[(crc ^ data[at]) & 0xFF]
    return crc


def first_check(data: "Bytes", start: int, stop: int, table: "array[int]") -> int:
    """The length of the shortest run from `start`, of 4 bytes or more, whose CRC is 0; else 0."""
    crc = 0xFFFF
    for at in range(start, stop):
        crc = (crc >> 8) ^ table[(crc ^ data[at]) & 0xFF]
        if not crc and at - start >= 3:
            return at + 1 - start
    return 0


def copy(target: "bytearray | memoryview", at: int, source: "Bytes", start: int, size: int) -> int:
    """Copy `size` bytes from source[start:] to target[at:], and return where they end there."""
    target[at : at + size] = source[start : start + size]
    return at + size
