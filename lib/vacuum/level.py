"""Pressures as small integers: a level is log2(mbar) in steps of 2**-22.

Interpolating along log pressure is then linear, a unit or a gas factor is an offset,
and the high bits are the exponent of the float that goes on the bus.
"""

import math

from vacuum.fixed import write_float

OCTAVE = 1 << 22
DIGITS = 6  # What a level and a single-precision float both keep.
_EIGHTHS = (8388608, 9147842, 9975792, 10878679, 11863283, 12937002, 14107901, 15384775)


def from_mbar(mbar: float) -> int:
    # Taking the exponent out first keeps all of single precision for the fraction.
    mantissa, exponent = math.frexp(mbar)
    return exponent * OCTAVE + round(math.log(mantissa) * (OCTAVE / math.log(2)))


def to_mbar(level: int) -> float:
    """The pressure, rounded so that one of six digits comes back as it went in."""
    return rounded(math.ldexp(2 ** (level % OCTAVE / OCTAVE), level // OCTAVE))


def mantissa(level: int) -> int:
    """2**(the level's fraction) * 2**23, to 2 parts in a million. Allocates nothing."""
    # Eighths of an octave come from the table, the rest from the series of exp().
    rest = level & 0x7FFFF
    rest = (rest * 1419 >> 11) + (rest * 577 >> 21)  # Times ln 2.
    square = (rest >> 4) * (rest >> 4) >> 15
    growth = rest + square + (square * (rest >> 6) >> 16) // 3 + (square * square >> 22) // 6
    start = _EIGHTHS[level >> 19 & 7]
    # start * (1 + growth / 2**22), in two parts that each stay below 2**30.
    return start + ((start >> 13) * growth >> 9) + ((start & 0x1FFF) * (growth >> 2) >> 20)


def write(buffer: bytearray, at: int, level: int) -> None:
    """Write the pressure as a big-endian single-precision float. Allocates nothing."""
    write_float(buffer, at, mantissa(level), level >> 22)


def to_decimal(value: float, digits: int = DIGITS) -> "tuple[int, int]":
    """(number, exponent) such that value is about number * 10**exponent."""
    number, exponent = f"{value:.{digits - 1}e}".split("e")
    return int(number.replace(".", "")), int(exponent) - digits + 1


def from_decimal(number: int, exponent: int) -> float:
    # Through text, because number * 10.0**exponent misses the nearest float in single precision.
    while number and not number % 10:
        number //= 10
        exponent += 1
    return float(f"{number}e{exponent}")


def rounded(value: float, digits: int = DIGITS) -> float:
    return from_decimal(*to_decimal(value, digits))
