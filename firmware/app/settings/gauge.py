"""What stays in RAM of a channel's gauge, and the limits that hang on it."""

from app.errors import Refusal
from vacuum import level
from vacuum.snapping import snap

if False:  # types only
    from collections.abc import Callable, Sequence
    from typing import Any

    from app.system import Hold

    Getter = Callable[[str], Any]
    Gauges = list["Gauge | None"]


class Gauge:
    """`app.settings.gauge_table` builds it. Signals are in microvolts."""

    source: "tuple[Any, ...]"  # the settings that it came from
    kind: str  # as in `vacuum.presets`; empty for an upload
    proportional: bool  # its signal rises in step with the pressure, from `zero`
    zero: "int | None"  # the signal at full vacuum, where that lies beyond the range
    alive: "tuple[int, int] | None"  # The head's own error signals lie outside these.
    signals: "Sequence[int]"  # with `levels`, as few points as give the curve

    def __init__(self, levels: "Sequence[int]") -> None:
        self.levels = levels
        # All of the table's levels; or, if they are many, its folder and file, to read under
        # the hold.
        self.rows = levels
        self.file: tuple[str, str, Hold] | None = None

    def range(self) -> "tuple[float, float]":
        return level.to_mbar(self.levels[0]), level.to_mbar(self.levels[-1])

    def snap(self, mbar: float) -> float:
        if not self.file:
            return snap(self.rows, mbar)
        from vacuum.stored_table import StoredLevels

        try:
            with self.file[2], StoredLevels(self.file[0], self.file[1]) as rows:
                return snap(rows, mbar)
        except (OSError, ValueError):
            raise Refusal("the uploaded table cannot be read; upload it again", 507)


def is_limit(key: str) -> bool:
    return key.partition(".")[2] in ("high", "low", "on_below", "off_above")


def gauge_of_limit(get: "Getter", gauges: "Gauges", key: str) -> "Gauge | None":
    """The gauge on whose rows this limit lies. The combined pressure spans both."""
    owner, _, name = key.partition(".")
    source = get(owner + ".source") or owner
    if source != "combined":
        return gauges[(source == "ch2") ^ (name in ("on_below", "off_above"))]
    ends = [gauge.levels[end] for gauge in gauges if gauge for end in (0, -1)]
    return Gauge((min(ends), max(ends))) if ends else None


def snapped(
    mbar: "float | str | None", held: "float | None", gauge: "Gauge | None"
) -> "float | None":
    """The limit to keep. Writing back the one that is held changes nothing, wherever it lies."""
    if mbar is None:
        return None
    if isinstance(mbar, str):
        from app.settings.limit_text import snapped_in_unit

        return snapped_in_unit(mbar, held, gauge)
    if held is not None and abs(mbar - held) <= held * 1e-6:
        return held
    return gauge.snap(mbar) if gauge else level.rounded(mbar)
