"""Turns a preset into its lookup table."""

import json
import math

from vacuum import level, units
from vacuum.presets import PACKED
from vacuum.table import Table


def build(name: str, full_scale: float = 1000) -> Table:
    """The table of a preset. `full_scale`, in mbar, counts only where the preset needs one."""
    start = "[" + json.dumps(name) + ","
    found = [packed for packed in PACKED if packed.startswith(start)]
    if not found:
        raise ValueError(f"no preset is named {name}")
    _, kind, alive, form, unit, figures = json.loads(found[0])
    table = Table((), len(figures) // 2)
    table.kind = kind
    if alive:
        table.alive = round(alive[0] * 1e6), round(alive[1] * 1e6)
    if form == "curve":
        for at in range(0, len(figures), 2):
            table.add(figures[at], _mbar(figures[at + 1], unit))
    elif form == "log":
        for pressure in figures[2:]:
            table.add(figures[0] + figures[1] * math.log10(pressure), _mbar(pressure, unit))
    else:
        zero, span, reach, its_own = figures
        full_scale = _mbar(its_own or full_scale, unit)
        table.linear, table.interpolation = True, "linear"
        table.add(zero, 0)
        for share in (1e-4, reach):
            mbar = level.rounded(full_scale * share)
            table.add(zero + span * mbar / full_scale, mbar)
    return table


def _mbar(pressure: float, unit: str) -> float:
    return pressure if unit == "mbar" else level.rounded(units.to_mbar(pressure, unit), 5)
