"""Checks that two columns are one steady curve, and makes them a table's integers."""

from vacuum import level, units
from vacuum.paged import Paged
from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Generator, Iterable, Sequence

    from vacuum.table import Table
    from vacuum.table_file.completion import Points
    from vacuum.table_file.sheet import Floats

    Rows = Iterable[tuple[int, float, float]]  # line, signal and pressure

_PER_STEP = 32  # rows between two yields


def build(
    signals: "Floats",
    signal_unit: str,
    pressures: "Floats",
    pressure_unit: str,
    lines: "Sequence[int]",
) -> "Table":
    """A log table from what `meaning.decide` gives."""
    from vacuum.steps import finish
    from vacuum.table_file.completion import completing, in_arrays

    rows = [(line, signals[row], pressures[row]) for row, line in enumerate(lines)]
    points = finish(building(rows, signal_unit, pressure_unit))
    return in_arrays(finish(completing(points, [], [], "log"))[0])


def building(rows: "Rows", signal_unit: str, pressure_unit: str) -> "Generator[None, None, Points]":
    """In steps, as `vacuum.steps` describes. It goes through the rows twice."""
    volts_per = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}[signal_unit]
    mbar_per = 1000.0 if pressure_unit == "bar" else units.mbar_per(pressure_unit)
    # Tables in Torr were mostly converted from round mbar, to about five digits.
    digits = b"%.5g" if pressure_unit.endswith("Torr") else b"%.6g"
    signal_way, pressure_way = yield from _directions(rows)
    signals, levels, zero = Paged(), Paged(), None
    previous = None
    for count, row in enumerate(rows):
        line, signal, pressure = row
        volts, mbar = signal * volts_per, pressure * mbar_per
        if not -1 <= volts <= 15:
            raise TableFileError(f"{signal:g} {signal_unit} is outside -1 to 15 V", line)
        if mbar and not 0.999e-14 < mbar < 1.001e6:
            raise TableFileError(f"{pressure:g} {pressure_unit} is outside 1e-14 to 1e6 mbar", line)
        microvolts, mbar = round(volts * 1e6), float(digits % mbar)
        signal_step, pressure_step = 1, 1.0
        if previous:
            signal_step = (microvolts - previous[0]) * signal_way
            pressure_step = (mbar - previous[1]) * pressure_way
            if signal_step < 0 and pressure_step < 0:
                cause = "both columns turn back: a second table, or a row out of order"
                raise TableFileError(cause, line)
            if signal_step <= 0 and (signal_step or pressure_step):
                raise _out_of_order(1, signal_unit, row, previous[2])
            if pressure_step <= 0 and signal_step:
                raise _out_of_order(2, pressure_unit, row, previous[2])
        previous = microvolts, mbar, row
        if not mbar:
            zero = microvolts
        elif signal_step:  # Otherwise the row is a repeat.
            signals.append(microvolts)
            levels.append(level.from_mbar(mbar))
        if not count % _PER_STEP:
            yield
    for values in (signals, levels) if pressure_way < 0 else ():
        values.reverse()
        yield
    return signals, levels, zero


def _directions(rows: "Rows") -> "Generator[None, None, tuple[int, int]]":
    """The way that most steps of the signal go, and of the pressure."""
    signal_votes = pressure_votes = 0
    previous = None
    for count, (_, signal, pressure) in enumerate(rows):
        if previous:
            signal_votes += (signal > previous[0]) - (signal < previous[0])
            pressure_votes += (pressure > previous[1]) - (pressure < previous[1])
        previous = signal, pressure
        if not count % _PER_STEP:
            yield
    return -1 if signal_votes < 0 else 1, -1 if pressure_votes < 0 else 1


def _out_of_order(
    column: int, unit: str, row: "tuple[int, float, float]", before: "tuple[int, float, float]"
) -> TableFileError:
    return TableFileError(
        f"the {'signal' if column == 1 else 'pressure'} must only rise or only fall, but "
        f"{row[column]:g} {unit} follows {before[column]:g} {unit} on line {before[0]}",
        row[0],
    )
