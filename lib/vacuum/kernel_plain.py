"""What `kernel_viper` does, in plain Python. Tests hold the two equal."""

from vacuum.fixed import fraction, multiply, write_float

if False:  # types only
    from collections.abc import Sequence

    __all__ = ("level_at", "multiply", "smoothed", "write_level")

_EIGHTHS = (8388608, 9147842, 9975792, 10878679, 11863283, 12937002, 14107901, 15384775)


def level_at(signals: "Sequence[int]", levels: "Sequence[int]", last: int, signal: int) -> int:
    """On the lines between points 0 to `last`; beyond them, the level at the nearer end."""
    low, high = 0, last
    falling = signals[0] > signals[last]
    while high - low > 1:
        middle = (low + high) >> 1
        if (signals[middle] > signal) == falling:
            low = middle
        else:
            high = middle
    share = fraction(signal - signals[low], signals[high] - signals[low])
    return levels[low] + multiply(levels[high] - levels[low], share)


def smoothed(filtered: int, signal: int, elapsed_ms: int, response_ms: int) -> int:
    """A low-pass filter, kept in sixteenths. Five time constants cover 99 % of a step."""
    gap = (signal << 4) - filtered
    weight = 5 * elapsed_ms
    total = weight + response_ms
    if total == 0:
        return filtered
    return filtered + gap // total * weight + gap % total * weight // total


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


def write_level(buffer: bytearray, at: int, level: int) -> None:
    """Write the pressure as a big-endian single-precision float. Allocates nothing."""
    write_float(buffer, at, mantissa(level), level >> 22)
