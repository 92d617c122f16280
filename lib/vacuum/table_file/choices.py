"""Decides what a sheet's numbers mean: which columns, which decimal mark, which units."""

from vacuum.paged import Paged
from vacuum.table_file import ADD_HEADER, TableFileError

if False:  # types only
    from collections.abc import Generator
    from typing import Any

    from vacuum.table_file.header import Header
    from vacuum.table_file.sheet import Column, Floats, Sheet

_PER_STEP = 32  # numbers between two yields


def choosing(
    sheet: "Sheet",
) -> "Generator[None, None, tuple[tuple[Any, ...], list[str], list[str]]]":
    """In steps: the arguments for `points.build`, the notes, and what had to be guessed.

    That is any of "order", "signal" and "pressure".
    """
    if not sheet.rows:
        raise TableFileError("No rows of numbers were found: give a signal and a pressure")
    width, signal_at, signal_unit, pressure_at, pressure_unit = sheet.header or _assume(sheet)
    signal, pressure = sheet.column(signal_at), sheet.column(pressure_at)
    _check(sheet, width, [column.error for column in (signal, pressure) if column.error])
    notes, guesses = [], []
    if not (sheet.header or signal.unit or pressure.unit):
        notes.append("There is no header, so the signal was taken to come first.")
        guesses.append("order")
    signal_unit = _unit(sheet, signal, signal_unit, True)
    pressure_unit = _unit(sheet, pressure, pressure_unit, False)
    signals, pressures, lines = yield from _reading(sheet, signal, pressure, bool(signal_unit))

    if not signal_unit:
        guesses.append("signal")
        # The signal only rises or only falls, or else it is refused later.
        signal_unit = "mV" if max(signals[0], signals[sheet.rows - 1]) > 15 else "V"
        if signal_unit == "V" and sheet.mentions_millivolts:
            raise _mentioned("mV", sheet.mentions_millivolts)
        notes.append(
            "Assumed volts." if signal_unit == "V" else "Assumed millivolts: a signal is over 15."
        )
    if not pressure_unit:
        guesses.append("pressure")
        if sheet.mention:
            raise _mentioned(*sheet.mention)
        pressure_unit = "mbar"
        notes.append("Assumed mbar.")
    notes.append(
        f"Read the signal in {signal_unit} from column {signal_at + 1}, "
        f"and the pressure in {pressure_unit} from column {pressure_at + 1}."
    )
    count, first = sheet.skipped
    if count:
        others = f" and {count - 1} more" if count > 1 else ""
        notes.append(f"Skipped line {first}{others} as text.")
    columns = signals, signal_unit, pressures, pressure_unit, lines
    return columns, notes, guesses


def _mentioned(unit: str, line: int) -> TableFileError:
    return TableFileError(f"it mentions {unit}, but no header does. {ADD_HEADER}", line)


def _assume(sheet: "Sheet") -> "Header":
    used = sorted(sheet.columns)
    if len(used) < 2:
        raise TableFileError("a row needs two numbers, a signal and a pressure", sheet.first_line)
    if len(used) > 2:
        raise TableFileError(
            f"{len(used)} columns, where only a signal and a pressure are expected. "
            f"{ADD_HEADER}, or put one point on each line",
            sheet.widest[1] or sheet.first_line,
        )
    first, second = (sheet.columns[index].unit for index in used)
    if second.endswith("V") or (first and not first.endswith("V")):
        used.reverse()
    return max(used) + 1, used[0], "", used[1], ""


def _unit(sheet: "Sheet", column: "Column", in_header: str, is_signal: bool) -> str:
    """The column's unit, by its cells and its header; "" if neither has one."""
    agreed = column.unit == in_header or (not in_header and column.with_unit == sheet.rows)
    if column.unit and not (agreed and column.unit.endswith("V") == is_signal):
        name = "signal" if is_signal else "pressure"
        raise TableFileError(
            f"A {name} is given in {column.unit}, but the other cells or the header do not agree"
        )
    return column.unit or in_header


def _check(sheet: "Sheet", width: int, errors: "list[TableFileError]") -> None:
    count, line = sheet.widest
    if count > width:
        raise TableFileError(
            f"{count} columns, but the header has {width}. "
            "If numbers hold commas, separate the columns with semicolons",
            line,
        )
    # Between spaces, a missing value would shift its neighbours.
    if sheet.narrowest[0] < width:
        errors.append(TableFileError("a value is missing", sheet.narrowest[1]))
    if errors:
        raise min(errors, key=lambda error: error.line)


def _reading(
    sheet: "Sheet", signal: "Column", pressure: "Column", has_signal_unit: bool
) -> "Generator[None, None, tuple[Floats, Floats, Paged]]":
    """The two columns' values, and the line of each row."""
    signals, pressures = sheet.floats(Paged()), sheet.floats(Paged())
    lines = Paged("H")
    # Where commas separate the cells, an unquoted number can only have a decimal point.
    in_file = signal.marks or pressure.marks or ("." if sheet.separator == "," else "")
    # One misread signal would turn a whole column of volts into millivolts.
    signal_may_group = has_signal_unit or not signal.marks
    for count, (line, slot, doubt, value) in enumerate(sheet.numbers()):
        if slot == signal.slot:
            if doubt:
                value = _settled(value, chr(doubt), signal.marks or in_file, signal_may_group, line)
            lines.append(line)
            signals.append(value)
        elif slot == pressure.slot:
            if doubt:
                value = _settled(value, chr(doubt), pressure.marks or in_file, True, line)
            pressures.append(value)
        if not count % _PER_STEP:
            yield
    return signals, pressures, lines


def _settled(value: float, mark: str, decimal_marks: str, may_group: bool, line: int) -> float:
    """A number such as 1,234, by the decimal mark that the file uses elsewhere."""
    if mark == decimal_marks:
        return value
    if len(decimal_marks) == 1 and may_group:
        return float(b"%.6g" % (value * 1000))
    plain = f"{value:.3f}"
    written, grouped = plain.replace(".", mark), plain.replace(".", "")
    raise TableFileError(f'"{written}" is ambiguous. Write {grouped} or {written}0', line)
