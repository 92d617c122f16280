"""A table as CSV: its own points, which upload again as the same table, or all of its rows."""

import math

if False:  # types only
    from collections.abc import Generator, Iterator

    from vacuum.table import Table

_PER_STEP = 32  # rows between two yields


def lines(table: "Table", all_rows: bool = False) -> "Iterator[str]":
    yield _head(table, all_rows)
    for signal, mbar in _rows(table, all_rows):
        yield f"{volts(signal)},{mbar}\r\n"


def length(table: "Table", all_rows: bool = False) -> "Generator[None, None, int]":
    """How many bytes `lines` gives, in steps as `vacuum.steps` describes."""
    total = len(_head(table, all_rows))
    for count, (signal, mbar) in enumerate(_rows(table, all_rows)):
        total += len("0.000000,\r\n") + (signal < 0) + (abs(signal) >= 10_000_000) + len(mbar)
        if not count % _PER_STEP:
            yield
    return total


def points(table: "Table") -> "Iterator[tuple[int, str]]":
    """Each point's signal, and its pressure in mbar as text."""
    for index, signal in enumerate(table.signals):
        yield signal, f"{table.pressure(index):.6g}"


def volts(signal: int) -> str:
    """Every microvolt, which a single-precision float would not keep."""
    size = abs(signal)
    return "%s%d.%06d" % ("-" * (signal < 0), size // 1_000_000, size % 1_000_000)  # noqa: UP031


def _head(table: "Table", all_rows: bool) -> str:
    return "volts,mbar\r\n" + ("" if all_rows else f"# interpolation: {table.interpolation}\r\n")


def _rows(table: "Table", all_rows: bool) -> "Iterator[tuple[int, str]]":
    if table.zero is not None and not all_rows:
        yield table.zero, "0"
    low = ""
    for index, (signal, high) in enumerate(points(table)):
        if all_rows and index:
            yield from _between(table, index, float(low), float(high))
        yield signal, high
        low = high


def _between(table: "Table", index: int, low: float, high: float) -> "Iterator[tuple[int, str]]":
    """The two-digit rows between a point and the one before it."""
    start = table.signals[index - 1]
    width = table.signals[index] - start
    # Points have six digits, so a row that is this close to one is that point.
    first, last = low * 1.0000005, high * 0.9999995
    exponent = math.floor(math.log10(first)) - 1
    scale = 10.0**exponent
    number = int(first / scale)
    while True:
        if number >= 100:
            number, exponent = 10, exponent + 1
            scale = 10.0**exponent
        mbar = number * scale
        if mbar >= last:
            return
        if mbar > first:
            if table.interpolation == "linear":
                share = (mbar - low) / (high - low)
            else:
                share = math.log(mbar / low) / math.log(high / low)
            text = str(number * 10**exponent) if exponent >= 0 else f"{mbar:.2g}"
            yield start + round(width * share), text
        number += 1
