"""Checks that two columns are one steady curve, and makes it a table."""

from vacuum import level, units
from vacuum.table import Table
from vacuum.table_file import MAX_POINTS, TableFileError, too_many_points

if False:  # types only
    from collections.abc import Sequence

    from vacuum.table_file.sheet import Floats


def build(
    signals: "Floats",
    signal_unit: str,
    pressures: "Floats",
    pressure_unit: str,
    lines: "Sequence[int]",
) -> Table:
    """The columns are used up: a small heap has no room for them and a table."""
    volts_per = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}[signal_unit]
    mbar_per = 1000.0 if pressure_unit == "bar" else units.mbar_per(pressure_unit)
    # Tables in Torr were mostly converted from round mbar, to about five digits.
    digits = 5 if pressure_unit.endswith("Torr") else level.DIGITS
    signal_way, pressure_way = _direction(signals), _direction(pressures)

    def point(row: int) -> "tuple[int, float]":
        """(microvolts, mbar), within what the table's integers hold."""
        volts, mbar = signals[row] * volts_per, pressures[row] * mbar_per
        if not -1 <= volts <= 15:
            cause = f"{signals[row]:g} {signal_unit} is outside -1 to 15 V"
        elif mbar and not 0.999e-14 < mbar < 1.001e6:
            cause = f"{pressures[row]:g} {pressure_unit} is outside 1e-14 to 1e6 mbar"
        else:
            return round(volts * 1e6), level.rounded(mbar, digits)
        raise TableFileError(cause, lines[row])

    previous = point(0)
    for row in range(1, len(lines)):
        this = point(row)
        signal_step = (this[0] - previous[0]) * signal_way
        pressure_step = (this[1] - previous[1]) * pressure_way
        if signal_step < 0 and pressure_step < 0:
            cause = "both columns turn back: a second table, or a row out of order"
            raise TableFileError(cause, lines[row])
        if signal_step <= 0 and this != previous:
            raise _out_of_order("signal", signals, signal_unit, row, lines)
        if pressure_step <= 0 and this != previous:
            raise _out_of_order("pressure", pressures, pressure_unit, row, lines)
        previous = this

    table = Table()
    table.signals, table.levels = signals.words, pressures.words
    count = 0
    for row in range(len(lines)):
        this = point(row)
        if not this[1]:
            table.zero = this[0]
        elif not row or this != previous:
            table.signals[count], table.levels[count] = this[0], level.from_mbar(this[1])
            count += 1
        previous = this
    for words in (table.signals, table.levels):
        words[count:] = words[:0]
        for row in range(count // 2 if pressure_way < 0 else 0):
            words[row], words[-1 - row] = words[-1 - row], words[row]
    if len(table.levels) < 2:
        raise TableFileError("A table needs at least two points with a pressure above zero")
    if len(table.levels) > MAX_POINTS:
        raise too_many_points()
    return table


def _direction(values: "Floats") -> int:
    """The way that most steps go."""
    steps = range(1, len(values.words))
    votes = sum((values[i] > values[i - 1]) - (values[i] < values[i - 1]) for i in steps)
    return -1 if votes < 0 else 1


def _out_of_order(
    name: str, values: "Floats", unit: str, row: int, lines: "Sequence[int]"
) -> TableFileError:
    return TableFileError(
        f"the {name} must only rise or only fall, but {values[row]:g} {unit} "
        f"follows {values[row - 1]:g} {unit} on line {lines[row - 1]}",
        lines[row],
    )
