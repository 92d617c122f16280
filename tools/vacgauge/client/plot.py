"""Draws a pump-down on a logarithmic scale. Needs the optional extra `plot`."""

import math
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from vacgauge.client.reading import CHANNELS, Reading, title
from vacgauge.errors import UserError
from vacuum import units

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".png", ".svg", ".pdf")
MOST_POINTS = 20_000


class Plot:
    """Keeps at most MOST_POINTS, by thinning evenly as a log grows. Gaps survive the thinning."""

    def __init__(self, path: Path) -> None:
        # Checked now, so that a night's log does not end in one of these.
        if path.suffix.lower() not in FORMATS:
            raise UserError(f"--plot accepts a name that ends in {', '.join(FORMATS)}")
        if not path.parent.is_dir():
            raise UserError(f"--plot: there is no folder {path.parent}")
        if find_spec("matplotlib") is None:
            raise UserError("--plot needs matplotlib: pip install matplotlib")
        self._path = path
        self._unit: str | None = None
        self._has_unit = False
        self._points: list[tuple[datetime, list[float]]] = []
        self._labels: list[str] = [f"Channel {n}" for n in CHANNELS]
        self._stride = 1
        self._seen = 0

    def add(self, moment: datetime, reading: Reading | None) -> None:
        point = (moment, self._pressures(reading))
        if reading:
            self._labels[: len(CHANNELS)] = map(title, CHANNELS, reading.channels)
            if reading.combined:
                self._labels[len(CHANNELS) :] = ["Combined"]
        if self._seen % self._stride:
            self._points[-1] = _merge(self._points[-1], point)
        else:
            self._points.append(point)
        self._seen += 1
        if len(self._points) == MOST_POINTS:
            self._points = list(map(_merge, self._points[::2], self._points[1::2]))
            self._stride *= 2

    def figure(self) -> "Figure":
        from matplotlib import dates
        from matplotlib.figure import Figure

        figure = Figure(figsize=(9, 5), dpi=120, layout="constrained")
        axes = figure.subplots()
        zone = self._points[0][0].tzinfo
        times = dates.date2num([moment for moment, _ in self._points])  # type: ignore[no-untyped-call]
        for index, label in enumerate(self._labels):
            # Between dollar signs, matplotlib would read a name as a formula.
            curve = [values[index] for _, values in self._points]
            axes.plot(times, curve, label=label.replace("$", r"\$"))
        if not any(value > 0 for _, values in self._points for value in values):
            axes.set_ylim(1e-3, 1e3)  # a logarithmic axis cannot scale itself to nothing
        axes.set(yscale="log", xlabel="Time", ylabel=f"Pressure ({self._unit or 'unit unknown'})")
        locator = dates.AutoDateLocator(tz=zone)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))  # type: ignore[no-untyped-call]
        axes.grid(which="major", alpha=0.5)
        axes.grid(which="minor", alpha=0.15)
        axes.legend()
        return figure

    def save(self) -> None:
        if self._points:
            self.figure().savefig(self._path)

    def _pressures(self, reading: Reading | None) -> list[float]:
        """In the unit of the first reading, with NaN where the curve must break."""
        if reading is not None and not self._has_unit:
            self._unit, self._has_unit = reading.unit, True
        if reading is None or (reading.unit is None) != (self._unit is None):
            return [math.nan] * (len(CHANNELS) + 1)
        scale = 1.0
        if reading.unit and self._unit:
            scale = units.from_mbar(units.to_mbar(1.0, reading.unit), self._unit)
        sources = [*reading.channels, reading.combined]
        return [c.pressure * scale if c and c.pressure else math.nan for c in sources]


def _merge(
    kept: tuple[datetime, list[float]], dropped: tuple[datetime, list[float]]
) -> tuple[datetime, list[float]]:
    return kept[0], [math.nan if math.isnan(b) else a for a, b in zip(kept[1], dropped[1])]
