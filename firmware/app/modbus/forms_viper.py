"""`forms_plain` as machine code and without floats. Each `block` is that of `ProcessBlock`."""

import micropython

if False:  # types only
    from typing import Any

    ptr8 = Any
    ptr32 = Any
    uint = Any


@micropython.viper
def write_scales(block: ptr8, level: int, second_level: int) -> int:
    # Needs pressures that are NaN, or normal floats below 2**26.
    for channel in range(2):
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
        level = second_level
    return 0


@micropython.viper
def write_volts(block: ptr8, microvolts, second_microvolts) -> int:  # type: ignore[no-untyped-def]
    # Needs None, or less than 2**30 either way.
    for at in range(44, 52, 4):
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
        block[at] = high >> 8
        block[at + 1] = high
        block[at + 2] = size >> 8
        block[at + 3] = size
        microvolts = second_microvolts
    return 0


@micropython.viper
def write_states(block: ptr8, parts, stop: int) -> int:  # type: ignore[no-untyped-def]
    meter = parts.meter
    packed = ptr32(meter.packed)
    pairs = ptr32(block)
    pairs[0] = packed[0]
    pairs[1] = packed[1]
    if stop <= 4:
        return 0
    events = parts.events
    first, second = meter.channels
    block[9] = int(first.status)
    block[11] = int(second.status)
    block[13] = int(parts.contacts.closed) & 15
    word = int(events.warnings)
    block[14] = word >> 8
    block[15] = word
    word = int(events.errors)
    block[16] = word >> 8
    block[17] = word
    word = int(meter.samples)
    block[18] = word >> 8
    block[19] = word
    return 0


@micropython.viper
def deliver(out: ptr8, at: int, block: ptr8, start: int, count: int) -> int:
    # Needs start + count <= 32, and room in `out`.
    out = ptr8(int(out) + at)
    order = block[64]
    for word in range(start, start + count):
        at = word << 1
        if order and (word < 4 or uint(word - 10) < uint(16)):
            at ^= order
        out[0] = block[at]
        out[1] = block[at ^ 1]
        out = ptr8(int(out) + 2)
    return 0
