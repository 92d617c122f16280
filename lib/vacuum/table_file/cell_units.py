"""Cells that carry their unit, such as "400 mV"."""

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Callable

    from vacuum.table_file.cells import Number
    from vacuum.table_file.sheet import Column

# A name comes before those that it ends with. The sizes are in volts and in mbar.
_UNITS = ("mV", "uV", "V", "mbar", "bar", "hPa", "kPa", "Pa", "mTorr", "Torr")
_SIZES = (1e-3, 1e-6, 1.0, 1.0, 1e3, 1.0, 10.0, 0.01, 1.3332236842e-3, 1.3332236842)


def take_off(
    row: "list[str]",
    numbers: "list[Number | None]",
    separator: str,
    read: "Callable[[str], Number | None]",
) -> "list[str] | None":
    """Each cell's unit or "", and None if no cell has one. `row` and `numbers` are mended."""
    units: list[str] = []
    while len(units) < len(row):
        index = len(units)
        unit = "" if numbers[index] else _ending(row[index].lower())
        bare = row[index][: -len(unit)].strip() if unit else ""
        if unit and not bare and separator == " " and index and numbers[index - 1]:
            units[-1] = unit
            del row[index], numbers[index]
            continue
        if bare:
            numbers[index] = read(bare)
        units.append(unit if numbers[index] else "")
    return units if any(units) else None


def _ending(text: str) -> str:
    for unit in _UNITS:
        if text.endswith(unit.lower()):
            return unit
    return ""


def convert(
    columns: "dict[int, Column]", numbers: "list[Number | None]", units: "list[str]", line: int
) -> None:
    """Bring each number to the unit that its column began with."""
    for index, unit in enumerate(units):
        column, number = columns.get(index), numbers[index]
        if not (unit and column and number):
            continue
        column.unit = column.unit or unit
        column.with_unit += 1
        if unit.endswith("V") != column.unit.endswith("V"):
            cause = f"{unit} does not belong in a column of {column.unit}"
            column.error = column.error or TableFileError(cause, line)
        ratio = _SIZES[_UNITS.index(unit)] / _SIZES[_UNITS.index(column.unit)]
        numbers[index] = number[0] * ratio, number[1], number[2]
