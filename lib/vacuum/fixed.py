"""Fixed-point arithmetic whose every step stays below 2**30.

MicroPython allocates for each float, and on a 32-bit chip for each integer from 2**30 up.
A *factor* here is a number times 2**24.
"""

ONE = 1 << 24


def multiply(value: int, factor: int) -> int:
    """`value` times a factor of less than 64, at most 3 too low. The result must be small too."""
    high, low = value >> 15, value & 0x7FFF
    factor_high, factor_low = factor >> 15, factor & 0x7FFF
    return (
        (high * factor_high << 6)
        + (high * factor_low >> 9)
        + (low * factor_high >> 9)
        + (low * factor_low >> 24)
    )


def fraction(part: int, whole: int) -> int:
    """The factor `part / whole`, held within 0 and 1, for a whole of up to 2**24 either way."""
    if whole < 0:
        part, whole = -part, -whole
    if not 0 < part < whole:
        return ONE if part > 0 else 0
    # Long division, six bits a step.
    result = 0
    for _ in range(4):
        part <<= 6
        result = result << 6 | part // whole
        part %= whole
    return result


def write_float(buffer: bytearray, at: int, mantissa: int, exponent: int) -> None:
    """Write mantissa * 2**(exponent - 23) as a big-endian single; bit 23 is its highest bit.

    There is no branch between the bytes, so a callback cannot see half of the value.
    """
    exponent += 127
    buffer[at] = exponent >> 1
    buffer[at + 1] = (exponent & 1) << 7 | mantissa >> 16 & 0x7F
    buffer[at + 2] = mantissa >> 8 & 0xFF
    buffer[at + 3] = mantissa & 0xFF
