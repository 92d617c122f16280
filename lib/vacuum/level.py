"""Pressures as small integers: a level is log2(mbar) in steps of 2**-22.

Interpolating along log pressure is then linear, a unit or a gas factor is an offset,
and the high bits are the exponent of the float that goes on the bus.
"""

import math

# Defined there so that they take no heap where the compiled kernel does their work.
from vacuum.kernel_plain import mantissa as mantissa
from vacuum.kernel_plain import write_level as write  # noqa: F401

OCTAVE = 1 << 22
DIGITS = 6  # What a level and a single-precision float both keep.


def from_mbar(mbar: float) -> int:
    # Taking the exponent out first keeps all of single precision for the fraction.
    mantissa, exponent = math.frexp(mbar)
    return exponent * OCTAVE + round(math.log(mantissa) * (OCTAVE / math.log(2)))


def to_mbar(level: int) -> float:
    """The pressure, rounded so that one of six digits comes back as it went in."""
    return rounded(math.ldexp(2 ** (level % OCTAVE / OCTAVE), level // OCTAVE))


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
