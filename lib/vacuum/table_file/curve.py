"""Checks that two columns are one steady curve, and makes it a table."""

from vacuum import level
from vacuum.table import Table
from vacuum.table_file import MAX_POINTS, TableFileError, header, too_many_points

if False:  # types only
    from collections.abc import Iterator, Sequence

# What the table's integers hold.
_VOLTS = (-1, 15)
_MBAR = (1e-14, 1e6)


def build(
    signals: "Sequence[float]",
    signal_unit: str,
    pressures: "Sequence[float]",
    pressure_unit: str,
    lines: "Sequence[int]",
) -> Table:
    volts_per, mbar_per = header.volts_per(signal_unit), header.mbar_per(pressure_unit)
    # Tables in Torr were mostly converted from round mbar, to about five digits.
    digits = 5 if pressure_unit.endswith("Torr") else level.DIGITS

    def point(row: int) -> "tuple[float, float]":
        volts, mbar = signals[row] * volts_per, pressures[row] * mbar_per
        if not _VOLTS[0] <= volts <= _VOLTS[1]:
            cause = f"{signals[row]:g} {signal_unit} is outside {_VOLTS[0]} to {_VOLTS[1]} V"
            raise TableFileError(cause, lines[row])
        if mbar and not _MBAR[0] * 0.999 < mbar < _MBAR[1] * 1.001:
            span = f"{_MBAR[0]:g} to {_MBAR[1]:g} mbar"
            raise TableFileError(
                f"{pressures[row]:g} {pressure_unit} is outside {span}", lines[row]
            )
        return volts, level.rounded(mbar, digits)

    def points(rows: range) -> "Iterator[tuple[float, float]]":
        """Without repeats, and only while both columns keep their direction."""
        previous = None
        for row in rows:
            volts, mbar = point(row)
            if previous and previous != (volts, mbar):
                microvolts = round(volts * 1e6) - round(previous[0] * 1e6)
                signal_step = microvolts * signal_way * rows.step
                pressure_step = (mbar - previous[1]) * pressure_way * rows.step
                if signal_step < 0 and pressure_step < 0:
                    cause = "both columns turn back: a second table, or a row out of order"
                    raise TableFileError(cause, lines[row])
                if signal_step <= 0:
                    raise _out_of_order("signal", signals, signal_unit, row, lines)
                if pressure_step <= 0:
                    raise _out_of_order("pressure", pressures, pressure_unit, row, lines)
            if previous != (volts, mbar):
                yield volts, mbar
            previous = volts, mbar

    signal_way, pressure_way = _direction(signals), _direction(pressures)
    rows = range(len(lines))
    if pressure_way < 0:
        # Once in the file's order, so that an error names the line where it shows.
        for _ in points(rows):
            pass
        rows = rows[::-1]
    table = Table(points(rows))
    if len(table.levels) < 2:
        raise TableFileError("A table needs at least two points with a pressure above zero")
    if len(table.levels) > MAX_POINTS:
        raise too_many_points()
    return table


def _direction(values: "Sequence[float]") -> int:
    """The way that most steps go."""
    steps = range(1, len(values))
    votes = sum((values[i] > values[i - 1]) - (values[i] < values[i - 1]) for i in steps)
    return -1 if votes < 0 else 1


def _out_of_order(
    name: str, values: "Sequence[float]", unit: str, row: int, lines: "Sequence[int]"
) -> TableFileError:
    return TableFileError(
        f"the {name} must only rise or only fall, but {values[row]:g} {unit} "
        f"follows {values[row - 1]:g} {unit} on line {lines[row - 1]}",
        lines[row],
    )
