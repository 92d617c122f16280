"""Decides what a sheet's numbers mean: which columns, which decimal mark, which units."""

from vacuum.table_file import TableFileError

if False:  # types only
    from typing import Any

    from vacuum.table import Table
    from vacuum.table_file.header import Header
    from vacuum.table_file.sheet import Column, Sheet

_ADD_HEADER = 'Add a header such as "volts,mbar"'


def interpret(sheet: "Sheet") -> "tuple[Table, list[str]]":
    """The table, and sentences on how it was read. Raises TableFileError."""
    from vacuum.table_file import points

    columns, notes = decide(sheet)
    return points.build(*columns), notes


def decide(sheet: "Sheet") -> "tuple[tuple[Any, ...], list[str]]":
    """The first half of `interpret`: the arguments for `points.build`, and the notes."""
    if not sheet.lines:
        raise TableFileError("No rows of numbers were found: give a signal and a pressure")
    notes = [] if sheet.header else ["There is no header, so the signal was taken to come first."]
    width, signal_at, signal_unit, pressure_at, pressure_unit = sheet.header or _assume(sheet)
    signal, pressure = sheet.column(signal_at), sheet.column(pressure_at)
    _check(sheet, width, [column.error for column in (signal, pressure) if column.error])

    # Where commas separate the cells, an unquoted number can only have a decimal point.
    marks = signal.marks or pressure.marks or ("." if sheet.separator == "," else "")
    # One misread signal would turn a whole column of volts into millivolts.
    _settle(sheet, signal, marks, may_group=bool(signal_unit or not signal.marks))
    _settle(sheet, pressure, marks, may_group=True)

    rows = range(len(sheet.lines))
    if not signal_unit:
        signal_unit = "mV" if any(signal.values[row] > 15 for row in rows) else "V"
        notes.append(
            "Assumed volts." if signal_unit == "V" else "Assumed millivolts: a signal is over 15."
        )
    if not pressure_unit:
        if sheet.mention:
            unit, line = sheet.mention
            raise TableFileError(f"it mentions {unit}, but no header does. {_ADD_HEADER}", line)
        pressure_unit = "mbar"
        notes.append("Assumed mbar.")
    notes.append(
        f"Read the signal in {signal_unit} from column {signal_at + 1}, "
        f"and the pressure in {pressure_unit} from column {pressure_at + 1}."
    )
    if not all(pressure.values[row] for row in rows):
        notes.append("The row of zero pressure only marks under-range.")
    count, first = sheet.skipped
    if count:
        others = f" and {count - 1} more" if count > 1 else ""
        notes.append(f"Skipped line {first}{others} as text.")
    return (signal.values, signal_unit, pressure.values, pressure_unit, sheet.lines), notes


def _assume(sheet: "Sheet") -> "Header":
    used = sorted(sheet.columns)
    if len(used) < 2:
        raise TableFileError("a row needs two numbers, a signal and a pressure", sheet.lines[0])
    if len(used) > 2:
        raise TableFileError(
            f"{len(used)} columns, where only a signal and a pressure are expected. {_ADD_HEADER}",
            sheet.widest[1] or sheet.lines[0],
        )
    return used[1] + 1, used[0], "", used[1], ""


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


def _settle(sheet: "Sheet", column: "Column", marks: str, may_group: bool) -> None:
    """Read each 1,234 by the decimal mark that this column, or else the file, uses elsewhere."""
    marks = column.marks or marks
    for row, doubt in enumerate(column.doubts):
        if not doubt or marks == chr(doubt):
            continue
        if len(marks) != 1 or not may_group:
            plain = f"{column.values[row]:.3f}"
            written, grouped = plain.replace(".", chr(doubt)), plain.replace(".", "")
            raise TableFileError(
                f'"{written}" is ambiguous. Write {grouped} or {written}0', sheet.lines[row]
            )
        column.values.put(row, round(column.values[row] * 1000))
