"""Turns a preset into its lookup table."""

import math

from vacuum import level, presets, units
from vacuum.rows import two_digit
from vacuum.table import Table

if False:  # types only
    from collections.abc import Iterator

    Points = Iterator[tuple[float, float]]

_LINEAR_POINTS = 364


def _mbar(pressure: float, unit: str) -> float:
    return pressure if unit == "mbar" else level.rounded(units.to_mbar(pressure, unit), 5)


def _log(unit: str, volts_at_1: float, per_decade: float, *ends: float) -> "Points":
    for pressure in ends:
        yield volts_at_1 + per_decade * math.log10(pressure), _mbar(pressure, unit)


def _linear(unit: str, zero: float, span: float, reach: float, full_scale: float) -> "Points":
    """Four decades up to `reach` times the full scale, which is `span` volts above `zero`."""
    full_scale = _mbar(full_scale, unit)
    lowest, highest = level.rounded(full_scale * 1e-4), level.rounded(full_scale * reach)
    yield zero, 0
    # Between rows this close, a line along log pressure is within 0.12 % of the straight one.
    for part in ((lowest,), two_digit(lowest, highest), (highest,)):
        for mbar in part:
            yield zero + span * mbar / full_scale, mbar


def _curve(unit: str, *points: str) -> "Points":
    for point in points:
        volts, pressure = point.split(":")
        yield float(volts), _mbar(float(pressure), unit)


def build(name: str, full_scale: float = 1000) -> Table:
    """The table of a preset. `full_scale`, in mbar, counts only where its entry says FS."""
    for entry in presets.entries():
        if entry.startswith(name + " |"):
            _, alive, rule = entry.split("|")
            law, unit, *words = rule.split()
            numbers = (full_scale if word == "FS" else float(word) for word in words)
            if law == "curve":
                table = Table(_curve(unit, *words), len(words))
            elif law == "log":
                table = Table(_log(unit, *numbers))
            else:
                table = Table(_linear(unit, *numbers), _LINEAR_POINTS)
                table.linear = True
            if alive.strip():
                lowest, highest = alive.split()
                table.alive = round(float(lowest) * 1e6), round(float(highest) * 1e6)
            return table
    raise ValueError(f"no preset is named {name}")
