"""Makes a table of a sheet. Each step's code is imported as it begins, to spare a small heap.

The generators work in steps, as `vacuum.steps` describes. All raise TableFileError.
"""

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Generator
    from typing import Any

    from vacuum.table import Table
    from vacuum.table_file.points import Points
    from vacuum.table_file.sheet import Sheet


def interpret(sheet: "Sheet", interpolation: str = "") -> "tuple[Table, list[str]]":
    """The table, and sentences on how it was read.

    An `interpolation` of "log" or "linear" outweighs what the file states and what fits it.
    """
    from vacuum.steps import finish
    from vacuum.table_file.choices import choosing
    from vacuum.table_file.points import building

    if interpolation not in ("", "log", "linear"):
        raise TableFileError("The interpolation must be either linear or log")
    columns, notes, guesses = finish(choosing(sheet))
    points = finish(building(*columns))
    table, notes = finish(completing(points, notes, guesses, interpolation or sheet.interpolation))
    return in_arrays(table), notes


def decide(sheet: "Sheet") -> "tuple[tuple[Any, ...], list[str]]":
    """The first half of `interpret`: the arguments for `points.build`, and the notes."""
    from vacuum.steps import finish
    from vacuum.table_file.choices import choosing
    from vacuum.table_file.sheet import Floats

    (pairs, signal_unit, pressure_unit), notes, _ = finish(choosing(sheet))
    signals, pressures, lines = Floats(sheet.rows), Floats(sheet.rows), []
    for row, (line, signal, pressure) in enumerate(pairs):
        signals.put(row, signal)
        pressures.put(row, pressure)
        lines.append(line)
    return (signals, signal_unit, pressures, pressure_unit, lines), notes


def completing(
    points: "Points", notes: "list[str]", guesses: "list[str]", interpolation: str
) -> "Generator[None, None, tuple[Table, list[str]]]":
    """The table of these points, with this interpolation, or else with the one that fits."""
    from vacuum.table import Table

    table = Table()
    table.signals, table.levels, table.zero = points  # type: ignore[assignment]
    if guesses and table.levels:
        _check_guesses(table, guesses)
    yield
    from vacuum.table_file.fitting import interpolating

    yield from interpolating(table, interpolation, notes)
    return table, notes


def in_arrays(table: "Table") -> "Table":
    from array import array

    table.signals, table.levels = array("i", table.signals), array("i", table.levels)
    return table


def _check_guesses(table: "Table", guesses: "list[str]") -> None:
    from vacuum.table_file.plausibility import check

    check(table, guesses)
