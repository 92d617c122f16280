"""The gauge heads that are built in. A new head is one entry at the end of `_PRESETS`.

docs/gauges.md gives the source of each law. The firmware loads this module only for a moment.
"""

import math

from vacuum import level, units
from vacuum.rows import two_digit
from vacuum.table import Table

if False:  # types only
    from collections.abc import Callable, Iterator
    from typing import Any

    Points = Iterator[tuple[float, float]]
    Preset = tuple[str, Callable[..., Points], tuple[Any, ...], "tuple[float, float] | None"]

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


def _curve(unit: str, text: str) -> "Points":
    for point in text.split():
        volts, pressure = point.split(":")
        yield float(volts), _mbar(float(pressure), unit)


# Volts:pressure, as text because that takes a quarter of the heap that floats would.
_CONVECTRON = (
    "0.3751:0 0.3759:1e-4 0.3768:2e-4 0.3795:5e-4 0.384:1e-3 0.3927:2e-3 0.4174:5e-3 0.4555:0.01 "
    "0.5226:0.02 0.6819:0.05 0.878:0.1 1.1552:0.2 1.6833:0.5 2.2168:1 2.8418:2 3.6753:5 4.2056:10 "
    "4.5766:20 4.8464:50 4.9449:100 5.019:200 5.1111:300 5.2236:400 5.3294:500 5.4194:600 "
    "5.4949:700 5.534:760 5.5581:800 5.6141:900 5.6593:1000"
)
_APG_M = (
    "2:1e-5 2.05:2.31e-4 2.1:6.21e-4 2.2:1.36e-3 2.4:2.97e-3 2.6:4.61e-3 2.8:6.51e-3 3:0.0102 "
    "3.2:0.0147 3.4:0.0191 3.6:0.0295 3.8:0.0416 4:0.0561 4.2:0.072 4.4:0.0894 4.6:0.113 "
    "4.8:0.145 5:0.176 5.2:0.222 5.4:0.316 5.6:0.413 5.8:0.54 6:0.682 6.2:0.841 6.4:1.06 6.6:1.33 "
    "6.8:1.6 7:1.87 7.2:2.26 7.4:2.75 7.6:3.24 7.8:3.73 8:4.39 8.2:5.29 8.4:6.27 8.6:7.63 "
    "8.8:9.39 9:12.7 9.2:16.7 9.4:22.4 9.5:28.8 9.6:35.3 9.7:44.8 9.8:66.5 9.9:141 9.95:616 "
    "10:1000"
)
_APG_L = (
    "2:1e-6 2.05:8.26e-5 2.1:2.27e-4 2.2:5e-4 2.4:1.08e-3 2.6:1.68e-3 2.8:2.6e-3 3:3.84e-3 "
    "3.2:5.15e-3 3.4:6.87e-3 3.6:0.0105 3.8:0.0156 4:0.021 4.2:0.0277 4.4:0.0345 4.6:0.0416 "
    "4.8:0.0504 5:0.0592 5.2:0.0874 5.4:0.127 5.6:0.171 5.8:0.223 6:0.29 6.2:0.357 6.4:0.435 "
    "6.6:0.533 6.8:0.64 7:0.767 7.2:0.923 7.4:1.14 7.6:1.4 7.8:1.66 8:1.92 8.2:2.38 8.4:2.95 "
    "8.6:3.51 8.8:4.17 9:5.4 9.2:7.06 9.4:9.69 9.5:12.9 9.6:16.6 9.7:20.7 9.8:33.9 9.9:63.2 "
    "9.95:144 10:1000"
)
_RAW_PIRANI = (
    "0.17231:1e-3 0.17343:2e-3 0.17569:3e-3 0.1827:5e-3 0.19053:8e-3 0.2102:0.01 0.258:0.02 "
    "0.287:0.03 0.369:0.05 0.4355:0.07 0.531:0.1 0.624:0.15 0.703:0.2 0.842:0.3 0.901:0.4 "
    "0.9342:0.5 0.976:0.7 1.006:1 1.028:2 1.036:3 1.045:5 1.071:10 1.07575:20 1.0795:50 1.082:80 "
    "1.088:1000"
)

# Where a maker's error signals are not known: an open lead, or more than any such head gives.
_USUAL = (0.5, 10.5)
_MANOMETER = (-0.5, 10.5)  # 0 V is a good reading.

# Name, law, the law's arguments, and the volts outside which the head has failed (None for a bare
# sensor, which cannot say). Modbus numbers the names, so never reorder or remove an entry.
_PRESETS: "tuple[Preset, ...]" = (
    ("tpr280", _log, ("mbar", 5.5, 1, 5e-4, 1000), _USUAL),
    ("pcr280", _log, ("mbar", 5.5, 1, 5e-5, 1500), _USUAL),
    ("pkr251", _log, ("mbar", 6.8, 0.6, 5e-9, 1000), (0.5, 9.5)),
    ("ikr251", _log, ("mbar", 10.5, 1, 2e-9, 1e-2), _USUAL),
    ("frg700", _log, ("mbar", 6.8, 0.6, 5e-9, 1000), (0.5, 9.5)),
    ("thyracont-vsp", _log, ("mbar", 5.5, 1, 1e-4, 1000), _USUAL),
    ("thyracont-vcp", _log, ("mbar", 5.5, 1, 5e-4, 1000), _USUAL),
    ("thyracont-vsi", _log, ("mbar", 10.5, 1, 5e-9, 2e-3), _USUAL),
    ("ttr91", _log, ("mbar", 6.143, 1.286, 5e-4, 1000), _USUAL),
    ("ttr101", _log, ("mbar", 6.143, 1.286, 5e-5, 1500), (0.3, 10.5)),
    ("itr90", _log, ("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    ("bpg400", _log, ("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    ("bpg402", _log, ("mbar", 7.75, 0.75, 5e-10, 1000), (0.6, 10.5)),
    ("apg-m", _curve, ("mbar", _APG_M), _USUAL),
    ("apg-l", _curve, ("mbar", _APG_L), _USUAL),
    ("mks910", _log, ("Torr", 6, 1, 1e-5, 1500), (0.9, 10.5)),
    ("mks910-mbar", _log, ("mbar", 6, 1, 1e-5, 2000), (0.9, 10.5)),
    ("mks925", _log, ("Torr", 6, 1, 1e-5, 1000), (0.9, 10.5)),
    ("mks925-mbar", _log, ("mbar", 6, 1, 1e-5, 1300), (0.9, 10.5)),
    ("mks972b", _log, ("Torr", 5.5, 0.5, 1e-9, 1000), (0.98, 10.5)),
    ("cvm201-log", _log, ("Torr", 5, 1, 1e-4, 1000), (0.01, 10.5)),
    ("cvm201-log-mbar", _log, ("mbar", 5, 1, 1e-4, 1000), (0.01, 10.5)),
    ("convectron-s", _curve, ("Torr", _CONVECTRON), (0.3, 8.5)),
    ("cdg", _linear, ("mbar", 0, 10, 1), _MANOMETER),
    ("cdg-1torr", _linear, ("Torr", 0, 10, 1, 1), _MANOMETER),
    ("cdg-10torr", _linear, ("Torr", 0, 10, 1, 10), _MANOMETER),
    ("cdg-100torr", _linear, ("Torr", 0, 10, 1, 100), _MANOMETER),
    ("cdg-1000torr", _linear, ("Torr", 0, 10, 1, 1000), _MANOMETER),
    ("cmr", _linear, ("mbar", 1, 8, 1.1), (0.4, 10.5)),
    ("raw-pirani", _curve, ("mbar", _RAW_PIRANI), None),
)

NAMES = ("none", "custom") + tuple(preset[0] for preset in _PRESETS)
# The manometers whose entry leaves the full scale open.
SCALED = tuple(name for name, law, given, _ in _PRESETS if law is _linear and len(given) == 4)


def build(name: str, full_scale: float = 1000) -> Table:
    """The table of a preset. `full_scale`, in mbar, counts only for those in `SCALED`."""
    for its_name, law, arguments, alive in _PRESETS:
        if its_name == name:
            points = law(*arguments + ((full_scale,) if name in SCALED else ()))
            table = Table(points, _LINEAR_POINTS if law is _linear else 0)
            table.linear = law is _linear
            if alive:
                table.alive = round(alive[0] * 1e6), round(alive[1] * 1e6)
            return table
    raise ValueError(f"no preset is named {name}")
