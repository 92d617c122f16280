"""Makes a table of a sheet in one go. Both functions raise TableFileError."""

from vacuum.steps import finish
from vacuum.table_file import TableFileError
from vacuum.table_file.choices import choosing
from vacuum.table_file.completion import completing, in_arrays
from vacuum.table_file.points import building
from vacuum.table_file.sheet import Floats

if False:  # types only
    from typing import Any

    from vacuum.table import Table
    from vacuum.table_file.sheet import Sheet


def interpret(sheet: "Sheet", interpolation: str = "") -> "tuple[Table, list[str]]":
    """The table, and sentences on how it was read.

    An `interpolation` of "log" or "linear" outweighs what the file states and what fits it.
    """
    if interpolation not in ("", "log", "linear"):
        raise TableFileError("The interpolation must be either linear or log")
    columns, notes, guesses = finish(choosing(sheet))
    points = finish(building(*columns))
    table, notes = finish(completing(points, notes, guesses, interpolation or sheet.interpolation))
    return in_arrays(table), notes


def decide(sheet: "Sheet") -> "tuple[tuple[Any, ...], list[str]]":
    """The first half of `interpret`: the arguments for `points.build`, and the notes."""
    (pairs, signal_unit, pressure_unit), notes, _ = finish(choosing(sheet))
    signals, pressures, lines = Floats(sheet.rows), Floats(sheet.rows), []
    for row, (line, signal, pressure) in enumerate(pairs):
        signals.put(row, signal)
        pressures.put(row, pressure)
        lines.append(line)
    return (signals, signal_unit, pressures, pressure_unit, lines), notes
