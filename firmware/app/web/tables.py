"""Routes for a channel's lookup table."""

from app.errors import Refusal
from app.transient import borrowed
from app.web.reply import streamed, unsaved

if False:  # types only
    from microdot import Request, Response

    from app.controller import Controller


async def preview(request: "Request", controller: "Controller", index: int) -> "Response":
    with borrowed("app.measure.tables") as tables:
        table, notes = await tables.receive(request.stream, request.content_length)
        return streamed(tables.describe(table, notes))


async def upload(request: "Request", controller: "Controller", index: int) -> "Response":
    with borrowed("app.measure.tables") as tables:
        table, notes = await tables.receive(request.stream, request.content_length)
        try:
            tables.save(controller, index, table)
        except OSError as error:
            raise unsaved(controller, error)
        return streamed(tables.describe(table, notes))


async def download(request: "Request", controller: "Controller", index: int) -> "Response":
    """The curve in use, as CSV that uploads again; under /rows, all that a limit can snap to."""
    table = controller.meter.channels[index].table
    if table is None:
        raise Refusal(f"channel {index + 1} has no gauge, and so no table", 404)
    with borrowed("vacuum.rows") as rows:
        pairs = rows.rows(table) if request.path.endswith("/rows") else rows.points(table)
        return streamed(rows.csv(pairs), "text/csv", f"channel-{index + 1}.csv")
