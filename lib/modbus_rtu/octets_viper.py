"""`octets_plain` as machine code. Viper checks no bounds: each caller guarantees what is stated."""

import micropython

if False:  # types only
    from typing import Any

    ptr8 = Any
    ptr16 = Any
    uint = Any


@micropython.viper
def crc16(data: ptr8, crc: int, stop: int, table: ptr16) -> int:
    # Needs 0 <= start, stop <= len(data), and `crc_table()` at an even address.
    # Only the first two variables are sure to live in registers, so the second argument
    # brings in `start` and then holds the CRC, and `data` walks along the bytes.
    stop += int(data)
    data = ptr8(int(data) + crc)
    crc = 0xFFFF
    while uint(data) < uint(stop):
        crc = table[(crc ^ data[0]) & 0xFF] ^ (crc >> 8)
        data = ptr8(int(data) + 1)
    return crc


@micropython.viper
def first_check(data: ptr8, start: int, stop: int, table: ptr16) -> int:
    # Needs the same as crc16.
    crc = 0xFFFF
    for at in range(start, stop):
        crc = table[(crc ^ data[at]) & 0xFF] ^ (crc >> 8)
        if crc == 0 and at - start >= 3:
            return at + 1 - start
    return 0


@micropython.viper
def copy(target: ptr8, at: int, data: ptr8, start: int, size: int) -> int:
    # Needs both ranges inside their buffers, and at <= start if they are the same buffer.
    for index in range(size):
        target[at + index] = data[start + index]
    return at + size
