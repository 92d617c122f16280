"""Works out whether a table's points follow the pressure itself or its logarithm."""

from vacuum.table_file import MAX_POINTS, TableFileError, too_many_points

if False:  # types only
    from collections.abc import Generator

    from vacuum.table import Table

_PER_STEP = 32  # points between two yields
_CLEARLY = 3  # times as close
_OTHERWISE = 'If that is wrong, add the line "# interpolation: {}"'


def interpolating(
    table: "Table", interpolation: str, notes: "list[str]"
) -> "Generator[None, None, None]":
    """Give the table this interpolation, or else the one that fits, and say so in `notes`."""
    reason = "as asked"
    if not interpolation:
        interpolation, reason = yield from _best(table)
    table.interpolation = interpolation
    table.reach_down()
    if len(table.levels) < 2:
        raise TableFileError("A table needs at least two points with a pressure above zero")
    # The lowest point of a linear table from zero may be none of the user's.
    if len(table.levels) > MAX_POINTS + (interpolation == "linear" and table.zero is not None):
        raise too_many_points()
    notes.append(f"The interpolation is {interpolation}, {reason}.")
    if table.zero is not None:
        notes.append(
            "The row of zero pressure only marks under-range."
            if interpolation == "log"
            else f"From the row of zero pressure, it reads down to {table.range()[0]:g} mbar."
        )


def _best(table: "Table") -> "Generator[None, None, tuple[str, str]]":
    """The interpolation and its reason, in steps. Where neither is clearly better, it is log."""
    signals, levels = table.signals, table.levels
    if len(levels) + (table.zero is not None) < 3:
        linear = table.zero is not None or len(levels) < 2 or _two_look_linear(table)
        law, other = ("linear", "log") if linear else ("log", "linear")
        if table.zero is not None:
            return law, "since the line starts at zero pressure"
        return law, "a guess, since two points fit either. " + _OTHERWISE.format(other)

    before = here = table.pressure(0)
    start, bottom = (signals[0], here) if table.zero is None else (table.zero, 0.0)
    width, height = signals[-1] - start, table.pressure(-1) - bottom
    first = middle = signals[0], levels[0]  # the points of `before` and `here`
    straight = True  # from end to end
    # By how much each law misses the points, when it is drawn between their neighbours.
    log_miss = linear_miss = 0.0
    for at in range(len(levels) - 1):
        after = table.pressure(at + 1)
        share = (here - bottom) / height
        signal, its_level = signals[at + 1], levels[at + 1]
        if abs((middle[0] - start) / width - share) > 0.05 * min(share, 1 - share) + 0.002:
            straight = False
        if at:
            share = (middle[0] - first[0]) / (signal - first[0])
            log_miss += abs(share - (middle[1] - first[1]) / (its_level - first[1]))
            linear_miss += abs(share - (here - before) / (after - before))
        before, here = here, after
        first, middle = middle, (signal, its_level)
        if not at % _PER_STEP:
            yield
    if log_miss * _CLEARLY < linear_miss:
        return "log", "which fits the points best"
    if straight or linear_miss * _CLEARLY < log_miss:
        return "linear", "which fits the points best"
    return "log", "as usual for a curved characteristic"


def _two_look_linear(table: "Table") -> bool:
    """A logarithmic head spans decades, and its signal is not proportional to the pressure."""
    ratio = table.pressure(1) / table.pressure(0)
    low, high = table.signals
    return ratio < 99.9 or abs(low * ratio - high) < 0.02 * abs(high)
