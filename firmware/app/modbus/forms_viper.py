"""`forms_plain` as machine code and without floats. Each `block` is the 64 bytes from 3000 on."""

import micropython

if False:  # types only
    from typing import Any

    ptr8 = Any


@micropython.viper
def write_scales(block: ptr8, channel: int, level: int) -> int:
    # Needs a pressure that is NaN, or a normal float below 2**26.
    at = 36 + 4 * channel
    mantissa = 0xFFFF
    exponent = logarithm = 0x8000
    if block[at] != 0x7F:
        # The pressure is size / 2**shift * 10**exponent, with 27 bits of size.
        size = ((block[at + 1] | 0x80) << 16 | block[at + 2] << 8 | block[at + 3]) << 3
        shift = 153 - (block[at] << 1 | block[at + 1] >> 7)
        exponent = 0
        while shift > 17 or size >> shift < 1000:
            size *= 10
            exponent -= 1
            while size >> 27:
                size >>= 1
                shift -= 1
        halves = size >> (shift - 1)
        while halves >= 19999:  # which would round to five digits
            halves //= 10
            exponent += 1
        mantissa = (halves + 1) >> 1
        # A decade is 13933176 levels; the rest is scaled so that it stays within 31 bits.
        rest = (level % 13933176 >> 3) * 500 // (13933176 >> 5)
        logarithm = level // 13933176 * 1000 + ((rest + 1) >> 1)
    block[at + 16] = mantissa >> 8
    block[at + 17] = mantissa
    block[at + 18] = exponent >> 8
    block[at + 19] = exponent
    block[60 + 2 * channel] = logarithm >> 8
    block[61 + 2 * channel] = logarithm
    return 0


@micropython.viper
def write_volts(block: ptr8, channel: int, microvolts) -> int:  # type: ignore[no-untyped-def]
    # Needs None, or less than 2**30 either way.
    high = size = 0
    if microvolts:
        size = int(microvolts)
        if size < 0:
            size = 0 - size
            high = 0x8000
        exponent = 136
        while size < 1 << 29:
            size <<= 1
            exponent -= 1
        # A volt is 15625 * 2**6 microvolts. Long division gives 25 or 26 bits.
        size = size // 15625 << 9 | (size % 15625 << 9) // 15625
        if size >> 25:
            size >>= 1
            exponent += 1
        size = (size + 1) >> 1
        high += ((exponent - 1) << 7) + (size >> 16)  # The leading bit adds the 1 again.
    elif microvolts in (None,):  # Viper has no `is None`.
        high = 0x7FC0
    at = 44 + 4 * channel
    block[at] = high >> 8
    block[at + 1] = high
    block[at + 2] = size >> 8
    block[at + 3] = size
    return 0


@micropython.viper
def reorder(target: ptr8, block: ptr8, order: int) -> int:
    for at in range(64):
        target[at] = block[at ^ order if at < 8 or 20 <= at < 52 else at]
    return 0
