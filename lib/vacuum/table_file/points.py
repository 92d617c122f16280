"""Checks that two columns are one steady curve, and makes it a table."""

from array import array

from vacuum import level, units
from vacuum.table import Table
from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Generator

    from vacuum.paged import Paged
    from vacuum.table_file.sheet import Floats

_PER_STEP = 32  # rows between two yields


def build(
    signals: "Floats",
    signal_unit: str,
    pressures: "Floats",
    pressure_unit: str,
    lines: "Paged",
) -> Table:
    """A log table. The columns are used up: a small heap has no room for them and a table."""
    from vacuum.steps import finish
    from vacuum.table_file.fitting import completing

    table = finish(building(signals, signal_unit, pressures, pressure_unit, lines))
    finish(completing(table, "log", []))
    return in_arrays(table)


def in_arrays(table: Table) -> Table:
    table.signals, table.levels = array("i", table.signals), array("i", table.levels)
    return table


def building(
    signals: "Floats",
    signal_unit: str,
    pressures: "Floats",
    pressure_unit: str,
    lines: "Paged",
) -> "Generator[None, None, Table]":
    """The points alone, in steps as `vacuum.steps` describes; `fitting.completing` follows."""
    volts_per = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}[signal_unit]
    mbar_per = 1000.0 if pressure_unit == "bar" else units.mbar_per(pressure_unit)
    # Tables in Torr were mostly converted from round mbar, to about five digits.
    digits = b"%.5g" if pressure_unit.endswith("Torr") else b"%.6g"
    signal_way = yield from _direction(signals)
    pressure_way = yield from _direction(pressures)
    table = Table()
    table.signals, table.levels = signals.words, pressures.words  # type: ignore[assignment]
    count = 0
    previous = None
    for row, line in enumerate(lines):
        signal, pressure = signals[row], pressures[row]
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
                raise _out_of_order("signal", signal, previous[2], signal_unit, row, lines)
            if pressure_step <= 0 and signal_step:
                raise _out_of_order("pressure", pressure, previous[3], pressure_unit, row, lines)
        previous = microvolts, mbar, signal, pressure
        if not mbar:
            table.zero = microvolts
        elif signal_step:  # Otherwise the row is a repeat.
            table.signals[count], table.levels[count] = microvolts, level.from_mbar(mbar)
            count += 1
        if not row % _PER_STEP:
            yield
    for words in (signals.words, pressures.words):
        words.truncate(count)
        for row in range(count // 2 if pressure_way < 0 else 0):
            words[row], words[count - 1 - row] = words[count - 1 - row], words[row]
        yield
    return table


def _direction(values: "Floats") -> "Generator[None, None, int]":
    """The way that most steps go."""
    votes, previous = 0, values[0]
    for row in range(1, len(values.words)):
        value = values[row]
        votes += (value > previous) - (value < previous)
        previous = value
        if not row % (4 * _PER_STEP):
            yield
    return -1 if votes < 0 else 1


def _out_of_order(
    name: str, value: float, previous: float, unit: str, row: int, lines: "Paged"
) -> TableFileError:
    return TableFileError(
        f"the {name} must only rise or only fall, but {value:g} {unit} "
        f"follows {previous:g} {unit} on line {lines[row - 1]}",
        lines[row],
    )
