"""Finds a request's route, checks that it may be used, and starts its handler."""

import asyncio

from micropython import const

from app.errors import Refusal
from app.web import route_table

if False:  # types only
    from typing import Any

    from app.web.parts import Parts

_CHANNELS = const("/api/channels/")
_OPEN_BODY_BYTES = const(512)  # from a client that has not given the password
_BODY_BYTES = const(4096)


def find(request: "Any") -> "tuple[int, str, bool, int | None]":
    """The route's number and access, whether it takes `fields`, and the channel's index."""
    path, index = request.path, None
    if path.startswith(_CHANNELS):
        number, slash, rest = path[len(_CHANNELS) :].partition("/")
        if number not in ("1", "2"):
            raise Refusal("the channels are 1 and 2", 404)
        path, index = _CHANNELS + "N" + slash + rest, int(number) - 1
    wanted = f"\n{'GET' if request.method == 'HEAD' else request.method} {path} "
    for rows in route_table.ROWS:
        if start := rows.find(wanted) + 1:
            break
    else:
        if path.startswith("/") and any(f" {path} " in rows for rows in route_table.ROWS):
            raise Refusal("this address takes another method", 405)
        raise Refusal("there is nothing at this address for that method", 404)
    _, _, number, access, takes_fields = rows[start : rows.find("\n", start)].split()
    if access == "upload" and request.app.uploader:
        raise Refusal("another upload is in progress", 409)
    return int(number), access, takes_fields == "1", index


async def start(request: "Any", parts: "Parts") -> "Any":
    """The handler, ready to be awaited. Each step's code has left the heap before the next."""
    number, access, takes_fields, index = find(request)
    if access == "upload":
        request.app.uploader = request.stream
    if access != "open" or request.method not in ("GET", "HEAD"):
        await _admit(request, parts, access != "open")
    fields = None
    if takes_fields:
        fields = await _read_json(request, _OPEN_BODY_BYTES if access == "open" else _BODY_BYTES)
    if access == "upload":
        request.stream.uploading = True
        request.headers = request.cookies = {}  # checked, and in the way
    job = route_table.start(number, parts, request, fields, index)
    if access == "open":
        return job
    from app.plc_lock import while_unlocked

    return while_unlocked(job, parts.store, parts.system)


async def _admit(request: "Any", parts: "Parts", changes: bool) -> None:
    from app.web import auth

    auth.check_origin(request)
    if changes:
        await auth.check_login(request, parts.store, parts.system, parts.logins)
        await asyncio.sleep_ms(0)  # Loading the handler is long enough by itself.


def _read_json(request: "Any", limit: int) -> "Any":
    from app.web.body import read_json

    return read_json(request, limit)
