"""Makes a table of a sheet. Each step's code is imported as it begins, to spare a small heap."""

from vacuum.table_file import ADD_HEADER, TableFileError

if False:  # types only
    from collections.abc import Generator
    from typing import Any

    from vacuum.table import Table
    from vacuum.table_file.sheet import Sheet


def interpret(sheet: "Sheet", interpolation: str = "") -> "tuple[Table, list[str]]":
    """The table, and sentences on how it was read. Raises TableFileError.

    An `interpolation` of "log" or "linear" outweighs what the file states and what fits it.
    """
    from vacuum.steps import finish
    from vacuum.table_file.points import in_arrays

    table, notes = finish(interpreting(sheet, interpolation))
    return in_arrays(table), notes


def interpreting(
    sheet: "Sheet", interpolation: str = ""
) -> "Generator[None, None, tuple[Table, list[str]]]":
    """`interpret`, in steps as `vacuum.steps` describes."""
    if interpolation not in ("", "log", "linear"):
        raise TableFileError("The interpolation must be either linear or log")
    columns, notes, guesses = yield from _choosing(sheet)
    yield
    table = yield from _building(columns)
    yield
    if guesses and table.levels:
        _check_guesses(table, guesses, columns[1])
    yield
    yield from _fitting(table, interpolation or sheet.interpolation, notes)
    return table, notes


def decide(sheet: "Sheet") -> "tuple[tuple[Any, ...], list[str]]":
    """The first half of `interpret`: the arguments for `points.build`, and the notes."""
    from vacuum.steps import finish

    return finish(_choosing(sheet))[:2]


def _choosing(
    sheet: "Sheet",
) -> "Generator[None, None, tuple[tuple[Any, ...], list[str], list[str]]]":
    from vacuum.table_file.choices import choosing

    return choosing(sheet)


def _building(columns: "tuple[Any, ...]") -> "Generator[None, None, Table]":
    from vacuum.table_file.points import building

    return building(*columns)


def _check_guesses(table: "Table", guesses: "list[str]", signal_unit: str) -> None:
    from vacuum.table_file.plausibility import doubt

    if cause := doubt(table, guesses, signal_unit):
        raise TableFileError(f"{cause}. {ADD_HEADER}")


def _fitting(
    table: "Table", interpolation: str, notes: "list[str]"
) -> "Generator[None, None, None]":
    from vacuum.table_file.fitting import completing

    return completing(table, interpolation, notes)
