"""Makes a table of checked points. Each step's code is imported as it begins."""

if False:  # types only
    from collections.abc import Generator

    from vacuum.paged import Paged
    from vacuum.table import Table

    Points = tuple[Paged, Paged, int | None]  # a table's signals, levels and zero


def completing(
    points: "Points", notes: "list[str]", guesses: "list[str]", interpolation: str
) -> "Generator[None, None, tuple[Table, list[str]]]":
    """In steps: the table, with this interpolation, or else with the one that fits."""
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
