"""The voltage that a working head gives at any pressure, beyond its range too."""

import math
from collections.abc import Callable

from vacuum.table import Table

Law = Callable[[float], float]

# How far past an end of its range a head's signal goes, as a share of its span: at least, as
# the pressure goes on; and at most, when its amplifier saturates.
_LEAST_OVERSHOOT, _MOST_OVERSHOOT = 0.01, 0.06
_MANOMETER_OVERSHOOT = 0.024
_STEP = 1.1


def law_of(table: "Table | None") -> Law:
    if table is None:
        return lambda mbar: 0.0
    lowest, highest = table.range()
    bottom, top = table.volts_at(lowest), table.volts_at(highest)
    span = top - bottom

    def saturation(end: float, outwards: float) -> float:
        """A head that is out of range stays clear of its error signals."""
        if not table.alive:
            return abs(span) * _LEAST_OVERSHOOT
        error = (max if outwards > 0 else min)(table.alive) / 1e6
        share = _MANOMETER_OVERSHOOT if table.linear else _MOST_OVERSHOOT
        return max(0.0, min(abs(span) * share, (error - end) * math.copysign(0.5, outwards)))

    def beyond(end_mbar: float, inside_mbar: float, ratio: float, outwards: float) -> float:
        """The curve goes on as it ended, for a pressure that is `ratio` times past the end."""
        end = table.volts_at(end_mbar)
        slope = abs(end - table.volts_at(inside_mbar)) / math.log(_STEP)
        excess = max(slope * math.log(ratio), abs(span) * _LEAST_OVERSHOOT * (1 - 1 / ratio))
        return end + math.copysign(min(excess, saturation(end, outwards)), outwards)

    def volts(mbar: float) -> float:
        if mbar > highest:
            return beyond(highest, highest / _STEP, mbar / highest, span)
        if mbar >= lowest:
            return table.volts_at(mbar)
        if table.zero is not None:
            return table.zero / 1e6 + (bottom - table.zero / 1e6) * mbar / lowest
        return beyond(lowest, lowest * _STEP, lowest / max(mbar, 1e-30), -span)

    return volts
