"""A table's rows as numbers. `vacuum.download` writes them as text at far less cost."""

from vacuum import level

if False:  # types only
    from collections.abc import Iterator

    from vacuum.table import Table


def two_digit(lowest: float, highest: float) -> "Iterator[float]":
    """Every pressure of two digits that lies strictly between the two."""
    number, exponent = level.to_decimal(lowest)
    number, exponent = number // 10000, exponent + 4
    while True:
        number += 1
        if number > 100:
            number, exponent = 11, exponent + 1
        mbar = level.from_decimal(number, exponent)
        if mbar >= highest:
            return
        yield mbar


def points(table: "Table") -> "Iterator[tuple[float, float]]":
    """The (volts, mbar) that would build the same table."""
    if table.zero is not None:
        yield table.zero / 1e6, 0
    for signal, its_level in zip(table.signals, table.levels):
        yield signal / 1e6, level.to_mbar(its_level)


def rows(table: "Table") -> "Iterator[tuple[float, float]]":
    """(volts, mbar) for every value that a limit can snap to."""
    previous = 0.0
    for volts, mbar in points(table):
        if previous:
            for between in two_digit(previous, mbar):
                yield table.volts_at(between), between
        if mbar:
            yield volts, mbar
        previous = mbar


def csv(pairs: "Iterator[tuple[float, float]]", interpolation: str = "") -> "Iterator[str]":
    yield "volts,mbar\r\n"
    if interpolation:
        yield f"# interpolation: {interpolation}\r\n"
    for volts, mbar in pairs:
        yield f"{volts:.6f},{mbar:.6g}\r\n"
