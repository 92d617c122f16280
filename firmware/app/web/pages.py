"""The pages' files, which lie gzipped in the slot."""

from microdot import Response

from app.errors import Refusal
from app.web.connection import PIECE_BYTES

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.system import System
    from loader import Member

_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "application/javascript",
    "json": "application/json",
    "svg": "image/svg+xml",
}


def page(request: "Request", system: "System") -> Response:
    name, _, extension = (request.path[1:] or "live").partition(".")
    extension = extension or "html"
    try:
        if extension not in _TYPES:
            raise OSError
        # The loader serves this path from the slot's archive, which holds nothing else under it.
        file: Member = open(f"/m/web/{name}.{extension}.gz", "rb")  # noqa: SIM115
    except OSError:
        raise Refusal("there is no page at this address", 404)
    headers = {
        "Content-Type": _TYPES[extension] + "; charset=UTF-8",
        "Content-Encoding": "gzip",
        "Content-Length": str(file.size),
        "ETag": f'"{system.build}"',
        "X-Frame-Options": "DENY",
    }
    if request.headers.get("If-None-Match") == headers["ETag"]:
        return Response(b"", 304, headers, "Not Modified")
    return Response(_pieces(file), 200, headers)


def _pieces(file: "Member") -> "Any":
    buffer = memoryview(bytearray(PIECE_BYTES))
    while count := file.readinto(buffer):
        yield buffer[:count]
