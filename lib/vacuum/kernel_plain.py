"""What `kernel_viper` does, in plain Python. Tests hold the two equal."""

from vacuum.fixed import fraction, multiply
from vacuum.level import write as write_level

if False:  # types only
    from collections.abc import Sequence

    __all__ = ("level_at", "multiply", "smoothed", "write_level")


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
