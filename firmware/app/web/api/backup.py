"""Backup and restore."""

from app.web.route import route

if False:  # types only
    from collections.abc import Awaitable
    from typing import Any

    from microdot import Request, Response

    from app.settings.store import Store
    from app.system import System


@route("GET", "/api/backup")
async def download(store: "Store", system: "System") -> "Response":
    from app.web.backup.writing import lines
    from app.web.reply import streamed

    name = store["wifi.hostname"] + "-backup.txt"
    return streamed(lines(store, system), "text/plain; charset=UTF-8", name)


@route("PUT", "/api/backup", "upload")
async def restore(request: "Request", store: "Store", system: "System") -> "dict[str, Any]":
    """All of the backup takes effect, or nothing."""
    try:
        changes = await _read(request, store, system)
        return {"changed": await store.change(changes, True, True)}
    except BaseException:
        from app.measure.tables import remove_unused

        remove_unused(store, system.hold)
        raise


def _read(request: "Request", store: "Store", system: "System") -> "Awaitable[dict[str, Any]]":
    from app.web.backup.reading import read

    return read(request.stream, request.content_length, store, system.hold)
