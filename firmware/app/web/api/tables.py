"""A channel's lookup table. Each step imports its own code, as the heap is at its fullest."""

import asyncio

from app.errors import Refusal
from app.web.route import route

if False:  # types only
    from collections.abc import Awaitable

    from microdot import Request, Response

    from app.settings.store import Store
    from app.system import System
    from vacuum.table import Table


@route("GET", "/api/channels/N/table")
@route("GET", "/api/channels/N/table/rows")
async def download(request: "Request", index: int, store: "Store", system: "System") -> "Response":
    """The curve in use, as CSV that uploads again; under /rows, all that a limit can snap to."""
    table = _in_use(store, system, index)
    await asyncio.sleep_ms(0)
    from app.web.curve import as_csv

    return await as_csv(table, request.path.endswith("/rows"), f"channel-{index + 1}.csv")


@route("POST", "/api/channels/N/table/preview", "upload")
@route("POST", "/api/channels/N/table/preview/log", "upload")
@route("POST", "/api/channels/N/table/preview/linear", "upload")
async def preview(request: "Request", store: "Store", system: "System") -> "Response":
    return _describe(*await _receive(request, store, system))


@route("PUT", "/api/channels/N/table", "upload")
@route("PUT", "/api/channels/N/table/log", "upload")
@route("PUT", "/api/channels/N/table/linear", "upload")
async def upload(request: "Request", index: int, store: "Store", system: "System") -> "Response":
    name, notes = await _receive_into_flash(request, store, system)
    prefix = f"ch{index + 1}."
    try:
        await store.change({prefix + "table": name, prefix + "gauge": "custom"}, True)
    except BaseException:
        from app.measure.tables import remove_unused

        remove_unused(store, system.hold)
        raise
    await asyncio.sleep_ms(0)
    table = _in_use(store, system, index)
    await asyncio.sleep_ms(0)
    return _describe(table, notes)


async def _receive_into_flash(
    request: "Request", store: "Store", system: "System"
) -> "tuple[str, list[str]]":
    table, notes = await _receive(request, store, system)
    await asyncio.sleep_ms(0)
    from app.measure.tables import write

    name = write(store, system.hold, table)
    table.release()
    await asyncio.sleep_ms(0)
    return name, notes


def _receive(
    request: "Request", store: "Store", system: "System"
) -> "Awaitable[tuple[Table, list[str]]]":
    from app.measure.upload import receive

    last = request.path.rpartition("/")[2]
    interpolation = last if last in ("log", "linear") else ""
    return receive(request.stream, request.content_length, system.hold, store.folder, interpolation)


def _in_use(store: "Store", system: "System", index: int) -> "Table":
    from app.settings.gauge_table import table_of

    try:
        with system.hold:
            table = table_of(store, index)
    except Refusal as damaged:
        raise Refusal(str(damaged), 404)
    if not table:
        raise Refusal(f"channel {index + 1} has no gauge, and so no table", 404)
    return table


def _describe(table: "Table", notes: "list[str]") -> "Response":
    from app.web.curve import as_json

    return as_json(table, notes)
