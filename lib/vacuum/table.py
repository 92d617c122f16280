"""The lookup table that every gauge becomes.

Only its points are stored. The two-digit rows (1.0, 1.1 ... 9.9 in each decade) lie on the
lines between them, along log pressure, so they change no reading and are computed when needed.
"""

from array import array

from vacuum import level
from vacuum.fixed import fraction, multiply

if False:  # types only
    from collections.abc import Iterable


class Table:
    """Built from (volts, mbar) in order of rising pressure; the volts may rise or fall.

    A first point of zero pressure only marks how far the signal goes below the range.
    Signals must lie within 16.7 V of each other.
    """

    def __init__(self, points: "Iterable[tuple[float, float]]" = (), room: int = 0) -> None:
        # Taking the room for all points first spares a small heap the holes that growing leaves.
        self.signals = array("i", range(room))
        self.levels = array("i", range(room))
        self.clear()
        # The head's own error signals lie outside these; None if it has none.
        self.alive: tuple[int, int] | None = None
        self.linear = False  # a manometer, whose signal is proportional to pressure
        for volts, mbar in points:
            self.add(volts, mbar)

    def clear(self) -> None:
        """Forget the points, and keep their room."""
        self.signals[:] = self.levels[:] = array("i")
        self.zero: int | None = None

    def release(self) -> None:
        """Give up the room now. On MicroPython, `del` leaves stale references to the table."""
        self.signals = self.levels = array("i")

    def add(self, volts: float, mbar: float) -> None:
        if mbar:
            self.signals.append(round(volts * 1e6))
            self.levels.append(level.from_mbar(mbar))
        else:
            self.zero = round(volts * 1e6)

    def level_at(self, signal: int) -> int:
        """The level for a signal; the range's end outside the range. Allocates nothing."""
        index = _segment(self.signals, signal)
        start = self.signals[index]
        share = fraction(signal - start, self.signals[index + 1] - start)
        start = self.levels[index]
        return start + multiply(self.levels[index + 1] - start, share)

    def mbar_at(self, volts: float) -> float:
        return level.to_mbar(self.level_at(round(volts * 1e6)))

    def volts_at(self, mbar: float) -> float:
        """The inverse of `mbar_at`; the range's end outside the range."""
        signals, levels = self.signals, self.levels
        target = level.from_mbar(mbar) if mbar > 0 else levels[0]
        index = _segment(levels, target)
        share = (target - levels[index]) / (levels[index + 1] - levels[index] or 1)
        step = signals[index + 1] - signals[index]
        return (signals[index] + step * min(max(share, 0), 1)) / 1e6

    def range(self) -> "tuple[float, float]":
        return level.to_mbar(self.levels[0]), level.to_mbar(self.levels[-1])

    def snap(self, mbar: float) -> float:
        """The row nearest in mbar, the lower on a tie. Six digits of `mbar` count."""
        lowest, highest = self.range()
        if not lowest < mbar < highest:
            return highest if mbar >= highest else lowest
        # In decimal integers a tie is exact, whatever the precision of floats.
        number, exponent = level.to_decimal(mbar)
        below = number - number % 10000
        above = below + 10000
        index = _segment(self.levels, level.from_mbar(mbar))
        for neighbour in self.levels[index : index + 2]:
            point, its_exponent = level.to_decimal(level.to_mbar(neighbour))
            if its_exponent == exponent and below < point < above:
                if point <= number:
                    below = point
                else:
                    above = point
        return level.from_decimal(below if number - below <= above - number else above, exponent)


def _segment(values: "array[int]", value: int) -> int:
    """Where the pair that encloses `value` starts, or the pair at the nearer end."""
    low, high = 0, len(values) - 1
    falling = values[0] > values[high]
    while high - low > 1:
        middle = (low + high) >> 1
        if (values[middle] > value) is falling:
            low = middle
        else:
            high = middle
    return low
