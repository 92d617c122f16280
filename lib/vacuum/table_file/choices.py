"""Decides what a sheet's numbers mean: which columns, which decimal mark, which units."""

from vacuum.table_file import ADD_HEADER, TableFileError

if False:  # types only
    from collections.abc import Generator

    from vacuum.table_file.header import Header
    from vacuum.table_file.pairs import Pairs
    from vacuum.table_file.sheet import Column, Sheet

_PER_STEP = 32  # rows between two yields


def choosing(
    sheet: "Sheet",
) -> "Generator[None, None, tuple[tuple[Pairs, str, str], list[str], list[str]]]":
    """In steps: the arguments for `points.building`, the notes, and what had to be guessed.

    That is any of "order", "mV" and "mbar".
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
    pairs = _pairs(sheet, signal, pressure, bool(signal_unit))

    if not signal_unit:
        signal_unit = "V"
        for count, (_, value, _) in enumerate(pairs):
            if value > 15:
                signal_unit = "mV"
                guesses.append("mV")
                break
            if not count % _PER_STEP:
                yield
        if signal_unit == "V" and sheet.mentions_millivolts:
            raise _mentioned("mV", sheet.mentions_millivolts)
        notes.append(
            "Assumed volts." if signal_unit == "V" else "Assumed millivolts: a signal is over 15."
        )
    if not pressure_unit:
        guesses.append("mbar")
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
    return (pairs, signal_unit, pressure_unit), notes, guesses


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


def _pairs(sheet: "Sheet", signal: "Column", pressure: "Column", has_signal_unit: bool) -> "Pairs":
    from vacuum.table_file.pairs import Pairs

    # Where commas separate the cells, an unquoted number can only have a decimal point.
    marks = signal.marks or pressure.marks or ("." if sheet.separator == "," else "")
    # One misread signal would turn a whole column of volts into millivolts.
    may_group = has_signal_unit or not signal.marks
    return Pairs(
        sheet, (signal.slot, marks, may_group), (pressure.slot, pressure.marks or marks, True)
    )
