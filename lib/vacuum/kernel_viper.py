"""`kernel_plain` as machine code. Viper checks no bounds: each caller guarantees what is stated."""

from array import array

import micropython

if False:  # types only
    from typing import Any

    ptr8 = Any
    ptr32 = Any

# 2**(n / 8) * 2**23
_EIGHTHS = array("i", (8388608, 9147842, 9975792, 10878679, 11863283, 12937002, 14107901, 15384775))


@micropython.viper
def multiply(value: int, factor: int) -> int:
    high = value >> 15
    value &= 0x7FFF
    upper = factor >> 15
    factor &= 0x7FFF
    return (
        (high * upper << 6) + (high * factor >> 9) + (value * upper >> 9) + (value * factor >> 24)
    )


@micropython.viper
def smoothed(filtered: int, signal: int, elapsed_ms: int, response_ms: int) -> int:
    gap = (signal << 4) - filtered
    weight = 5 * elapsed_ms
    total = weight + response_ms
    if total == 0:
        return filtered
    return filtered + gap // total * weight + gap % total * weight // total


@micropython.viper
def level_at(signals: ptr32, levels: ptr32, last: int, signal: int) -> int:
    # Needs two arrays of type "i" with more than `last` values, and 0 < last.
    # A 64-bit machine loads no sign, so each value is offset to be positive, and then masked.
    signal += 0x20000000
    low = 0
    start = int(signals[0]) + 0x20000000 & 0x3FFFFFFF
    end = int(signals[last]) + 0x20000000 & 0x3FFFFFFF
    way = 1
    if start > end:
        way = -1
    while last - low > 1:
        middle = (low + last) >> 1
        value = int(signals[middle]) + 0x20000000 & 0x3FFFFFFF
        if (signal - value) * way >= 0:
            low = middle
            start = value
        else:
            last = middle
            end = value
    part = (signal - start) * way
    whole = (end - start) * way
    start = int(levels[low]) + 0x20000000 & 0x3FFFFFFF
    end = int(levels[last]) + 0x20000000 & 0x3FFFFFFF
    if part <= 0:
        return start - 0x20000000
    if part >= whole:
        return end - 0x20000000
    share = 0
    for _ in range(4):  # long division, six bits a step
        part <<= 6
        value = part // whole
        share = share << 6 | value
        part -= value * whole
    return start - 0x20000000 + int(multiply(end - start, share))


@micropython.viper
def write_level(buffer: ptr8, at: int, level: int) -> int:
    # Needs four bytes from `at`. `kernel_plain.mantissa` explains the series.
    rest = level & 0x7FFFF
    rest = (rest * 1419 >> 11) + (rest * 577 >> 21)
    square = (rest >> 4) * (rest >> 4) >> 15
    growth = rest + square + (square * (rest >> 6) >> 16) // 3 + (square * square >> 22) // 6
    start = ptr32(_EIGHTHS)[level >> 19 & 7]
    mantissa = start + ((start >> 13) * growth >> 9) + ((start & 0x1FFF) * (growth >> 2) >> 20)
    level = (level >> 22) + 127
    buffer[at] = level >> 1
    buffer[at + 1] = level << 7 | mantissa >> 16 & 0x7F
    buffer[at + 2] = mantissa >> 8
    buffer[at + 3] = mantissa
    return 0
