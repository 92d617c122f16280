"""Any table as few straight lines along log pressure, which integers alone can follow."""

from array import array

from vacuum.level import from_mbar

if False:  # types only
    from collections.abc import Generator, Iterable, Iterator

    from vacuum.table import Table

    Point = tuple[int, int]  # signal and level

_FEW = 64  # points that are not worth thinning
_PER_STEP = 32  # points between two yields
_PERCENT = 60511  # in levels


def approximate(table: "Table") -> "Generator[None, None, tuple[array[int], array[int]]]":
    """Signals and levels, in steps as `vacuum.steps` describes. The table's ends stay exact.

    A log table of up to 64 points gives its own arrays, and a longer one is followed within
    0.03 %. A linear table is followed within 0.05 %.
    """
    if table.interpolation == "log" and len(table.levels) <= _FEW:
        return table.signals, table.levels
    # Counting first spares a small heap the holes that growing arrays leave.
    count = yield from _collect(table, None)
    arrays = array("i", range(count)), array("i", range(count))
    yield from _collect(table, arrays)
    return arrays


def _collect(
    table: "Table", into: "tuple[array[int], array[int]] | None"
) -> "Generator[None, None, int]":
    # A line along log pressure over a ratio r is off a linear one by ln(r)**2 / 8.
    points: Iterable[Point | None]
    if table.interpolation == "log":
        points = _thinned(zip(table.signals, table.levels), 0.029)
    elif len(table.levels) <= _FEW:
        points = _subdivided(table, 1.064)
    else:
        points = _thinned(_subdivided(table, 1.02), 0.044)
    count = 0
    for seen, point in enumerate(points):
        if point:
            if into:
                into[0][count], into[1][count] = point
            count += 1
        if not seen % _PER_STEP:
            yield
    return count


def _subdivided(table: "Table", ratio: float) -> "Iterator[Point]":
    """A linear table's points, and more wherever the pressure grows by more than `ratio`."""
    signals, levels = table.signals, table.levels
    way = 1 if signals[1] > signals[0] else -1
    high = table.pressure(0)
    for index in range(len(levels) - 1):
        start = signals[index]
        yield start, levels[index]
        width = (signals[index + 1] - start) * way
        low, high = high, table.pressure(index + 1)
        slope = (high - low) / width
        gone, mbar = 0, low
        while mbar * ratio < high:
            gone += max(int(mbar * (ratio - 1) / slope), 1)
            if gone >= width:
                break
            mbar = low + slope * gone
            yield start + gone * way, min(from_mbar(mbar), levels[index + 1])
    yield signals[-1], levels[-1]


def _thinned(points: "Iterator[Point]", percent: float) -> "Iterator[Point | None]":
    """The points, with None for each that a line between its neighbours passes close enough."""
    tolerance = int(percent * _PERCENT)
    last = start = next(points)
    # The slopes from `start` that suit every point since.
    least, most = 0.0, 0.0
    for point in points:
        if last is start:
            yield start
        elif least <= (point[1] - start[1]) / abs(point[0] - start[0]) <= most:
            yield None
        else:
            yield last
            start = last
        run, rise = abs(point[0] - start[0]), point[1] - start[1]
        low, high = (rise - tolerance) / run, (rise + tolerance) / run
        least, most = (low, high) if last is start else (max(least, low), min(most, high))
        last = point
    yield last
