"""A lookup table as a reply."""

import json

from app.errors import Refusal
from app.web.reply import streamed
from vacuum import rows

if False:  # types only
    from collections.abc import Iterator

    from microdot import Request, Response

    from app.controller import Controller
    from vacuum.table import Table


async def download(request: "Request", controller: "Controller", index: int) -> "Response":
    """The curve in use, as CSV that uploads again; under /rows, all that a limit can snap to."""
    table = controller.meter.channels[index].table
    if table is None:
        raise Refusal(f"channel {index + 1} has no gauge, and so no table", 404)
    pairs = rows.rows if request.path.endswith("/rows") else rows.points
    response = streamed(rows.csv(pairs(table)), "text/csv", f"channel-{index + 1}.csv")
    # Without its length, a download that was cut short would pass for a shorter table.
    response.headers["Content-Length"] = str(sum(len(line) for line in rows.csv(pairs(table))))
    return response


def describe(table: "Table", notes: "list[str]") -> "Response":
    """A JSON object: count, range, notes, and points as [volts, mbar]."""
    return streamed(_pieces(table, notes))


def _pieces(table: "Table", notes: "list[str]") -> "Iterator[str]":
    lowest, highest = table.range()
    yield f'{{"count": {len(table.levels)}, "range": [{lowest:.6g}, {highest:.6g}], '
    yield f'"notes": {json.dumps(notes)}, "points": ['
    separator = ""
    for volts, mbar in rows.points(table):
        if mbar:
            yield f"{separator}[{volts:.6f}, {mbar:.6g}]"
            separator = ", "
    yield "]}"
