"""The lookup table that every gauge becomes.

Only its points are stored. The two-digit rows (1.0, 1.1 ... 9.9 in each decade) lie on the
lines between them, so they change no reading and are computed when needed.
"""

import math
from array import array

from vacuum import level
from vacuum.fixed import fraction, multiply

if False:  # types only
    from collections.abc import Iterable


class Table:
    """Built from (volts, mbar) in order of rising pressure; the volts may rise or fall.

    The lines between the points are straight along log pressure if `interpolation` is "log",
    and along the pressure itself if it is "linear". In a log table, a first point of zero
    pressure only marks how far the signal goes below the range; for a linear one see `reach_down`.
    Signals must lie within 16.7 V of each other. In a table that `vacuum.stored_table` or
    `completing` gives, `signals` and `levels` may be `vacuum.paged.Paged` in place of arrays.
    """

    def __init__(
        self,
        points: "Iterable[tuple[float, float]]" = (),
        room: int = 0,
        interpolation: str = "log",
    ) -> None:
        if interpolation not in ("log", "linear"):
            raise ValueError("interpolation must be log or linear")
        self.interpolation = interpolation
        # Taking the room for all points first spares a small heap the holes that growing leaves.
        self.signals = array("i", range(room))
        self.levels = array("i", range(room))
        self.clear()
        # The head's own error signals lie outside these; None if it has none.
        self.alive: tuple[int, int] | None = None
        self.linear = False  # a manometer, whose signal is proportional to pressure
        self.kind = ""  # of head, as in `vacuum.presets`; not known for a user's table
        for volts, mbar in points:
            self.add(volts, mbar)
        self.reach_down()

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

    def reach_down(self) -> None:
        """Give a linear table that starts at zero its lowest point, four decades below its top."""
        if self.interpolation != "linear" or self.zero is None or not self.levels:
            return
        signals, levels = self.signals, self.levels
        # Fewer decades are taken where a microvolt is too coarse.
        for share in (1e-4, 1e-3, 1e-2):
            mbar = level.rounded(level.to_mbar(levels[-1]) * share)
            step = round((signals[0] - self.zero) * mbar / self.pressure(0))
            if abs(step) >= abs(signals[0] - self.zero) or level.from_mbar(mbar) >= levels[0]:
                return
            if abs(step) >= 5:
                _prepend(signals, self.zero + step)
                _prepend(levels, level.from_mbar(mbar))
                return

    def level_at(self, signal: int) -> int:
        """The level for a signal; the range's end outside it. A log table allocates nothing."""
        index = _segment(self.signals, signal)
        start = self.signals[index]
        if self.interpolation == "linear":
            return self._linear_level(index, (signal - start) / (self.signals[index + 1] - start))
        share = fraction(signal - start, self.signals[index + 1] - start)
        start = self.levels[index]
        return start + multiply(self.levels[index + 1] - start, share)

    def _linear_level(self, index: int, share: float) -> int:
        low, high = self.levels[index], self.levels[index + 1]
        if not 0 < share < 1:
            return high if share > 0 else low
        mbar = self.pressure(index) * (1 - share) + self.pressure(index + 1) * share
        return min(max(level.from_mbar(mbar), low), high)

    def mbar_at(self, volts: float) -> float:
        return level.to_mbar(self.level_at(round(volts * 1e6)))

    def volts_at(self, mbar: float) -> float:
        """The inverse of `mbar_at`; the range's end outside the range."""
        signals, levels = self.signals, self.levels
        target = level.from_mbar(mbar) if mbar > 0 else levels[0]
        index = _segment(levels, target)
        low, high = levels[index], levels[index + 1]
        if self.interpolation == "linear" and low < target < high:
            start = self.pressure(index)
            share = (mbar - start) / (self.pressure(index + 1) - start)
        else:
            share = (target - low) / (high - low or 1)
        step = signals[index + 1] - signals[index]
        return (signals[index] + step * min(max(share, 0), 1)) / 1e6

    def pressure(self, index: int) -> float:
        """A point's, in mbar, without the costly rounding of `level.to_mbar`."""
        its_level, octave = self.levels[index], level.OCTAVE
        return math.ldexp(2 ** (its_level % octave / octave), its_level // octave)

    def range(self) -> "tuple[float, float]":
        return level.to_mbar(self.levels[0]), level.to_mbar(self.levels[-1])

    def snap(self, mbar: float) -> float:
        """The row nearest in mbar, the lower on a tie. Six digits of `mbar` count."""
        from vacuum.snapping import snap

        return snap(self.levels, mbar)


def _prepend(values: "array[int]", value: int) -> None:
    values.append(0)
    for index, old in enumerate(values):
        values[index], value = value, old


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
