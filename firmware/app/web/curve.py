"""A lookup table as a reply."""

import json

from app.measure.pacing import paced
from app.web.reply import streamed
from vacuum import download

if False:  # types only
    from collections.abc import Iterator

    from microdot import Response

    from vacuum.table import Table


async def as_csv(table: "Table", all_rows: bool, name: str) -> "Response":
    # Without its length, a download that was cut short would pass for a shorter table.
    length = await paced(download.length(table, all_rows))
    response = streamed(download.lines(table, all_rows), "text/csv", name)
    response.headers["Content-Length"] = str(length)
    return response


def as_json(table: "Table", notes: "list[str]") -> "Response":
    """An object with count, range, interpolation, notes, and points as [volts, mbar]."""
    return streamed(_pieces(table, notes))


def _pieces(table: "Table", notes: "list[str]") -> "Iterator[str]":
    lowest, highest = table.range()
    yield f'{{"count": {len(table.levels)}, "range": [{lowest:.6g}, {highest:.6g}], '
    yield f'"interpolation": "{table.interpolation}", "notes": {json.dumps(notes)}, "points": ['
    piece = separator = ""
    for signal, mbar in download.points(table):
        piece += f"{separator}[{download.volts(signal)}, {mbar}]"
        separator = ", "
        if len(piece) > 128:
            yield piece
            piece = ""
    yield piece + "]}"
