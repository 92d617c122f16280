"""From request to reply.

microdot parses the request and writes the reply's head. Its router is not used: each route would
cost a regular expression and half a kilobyte of heap.
"""

import asyncio
import io
import json

from microdot import Request, Response
from micropython import const

from app.errors import Refusal
from app.web.connection import PIECE_BYTES
from app.web.status import status

if False:  # types only
    from collections.abc import Iterable
    from typing import Any

    from app.web.connection import Connection
    from app.web.parts import Parts

_MAX_LENGTH = const(1 << 29)
_JSON = const("application/json; charset=UTF-8")
_JSON_PIECE_BYTES = const(208)  # With the member that passes this, two fit into one write.
_SHORT_OF_MEMORY = b'{"error": "the controller is short of memory; try again"}'
# Suffixes that nobody can register, so that no web site can point such a name at us.
_LOCAL_DOMAINS = ("", "local", "lan", "home.arpa", "internal")


class Site:
    def __init__(self, parts: "Parts") -> None:
        Request.max_body_length = 0  # handlers read the body, once the password is checked
        self.parts = parts
        self.uploader: Connection | None = None
        # A new hostname is announced only from the next start on.
        self._hostname = parts.store["wifi.hostname"].lower()

    async def answer(self, client: "Connection", peer: "tuple[str, int]") -> None:
        request = None
        reply: Any
        try:
            try:
                request = await self._read_head(client, peer)
                reply = await self._handle(request, client)
            except MemoryError:
                reply = Response(_SHORT_OF_MEMORY, 503, {"Content-Type": _JSON}, "Refused")
            except Exception as error:
                reply = _refusal(error, request)
            finally:
                if self.uploader is client:
                    self.uploader = None
            wants_body = not request or request.method != "HEAD"
            # Neither the request nor a dict is to stay in the heap while the client reads.
            request, reply = None, reply if isinstance(reply, Response) else _as_json(reply)
            await _send(reply, client, wants_body)
        finally:
            client.give_turn()

    async def _read_head(self, client: "Any", peer: "tuple[str, int]") -> Request:
        try:
            request = await Request.create(self, client, client, peer)
        except (ValueError, IndexError):
            request = None
        if request is None or request.content_length < 0:
            raise Refusal("", 400)
        if "Transfer-Encoding" in request.headers:
            raise Refusal("", 411)
        if request.content_length > _MAX_LENGTH:
            raise Refusal("", 413)
        client.begin_body(request.content_length)
        return request

    async def _handle(self, request: Request, client: "Connection") -> "Any":
        parts = self.parts
        name = (request.headers.get("Host") or "localhost").lower().split(":")[0].rstrip(".")
        if not self._is_ours(name):
            from app.web.portal import redirect

            return redirect(request, parts)
        if parts.wifi:
            parts.wifi.notice_visit(name, request.client_addr[0])
        reads = request.method in ("GET", "HEAD")
        if reads and request.path == "/api/status":
            return status(request, parts)
        if self.uploader and not reads:
            _refuse_second_upload(request)
        if request.method == "POST":  # anybody may send one, and must not keep the others waiting
            await client.await_small_body()
        await client.take_turn()
        if reads and not request.path.startswith(("/api/", "/metrics")):
            from app.web.pages import page

            return page(request, parts.system)
        return await (await _start(request, parts))

    def _is_ours(self, name: str) -> bool:
        """False for a name that a web site could own: that is how DNS rebinding gets in."""
        store = self.parts.store
        if name.replace(".", "").isdigit() or name == "localhost" or name.startswith("["):
            return True
        first, _, domain = name.partition(".")
        ours = first in (self._hostname, store["wifi.hostname"].lower())
        further = (store["web.names"] or "").lower().split()
        return (ours and domain in _LOCAL_DOMAINS) or name in further or name + "." in further


# Each of these lets go of its import as it returns.
def _refuse_second_upload(request: Request) -> None:
    from app.web import dispatch

    dispatch.find(request)


def _start(request: Request, parts: "Parts") -> "Any":
    from app.web import dispatch

    return dispatch.start(request, parts)


def _refusal(error: Exception, request: "Request | None") -> Response:
    from app.web.refusals import response_to

    return response_to(error, request)


def _as_json(reply: "dict[str, Any] | Iterable[tuple[str, Any]]") -> Response:
    """One object, in small pieces, where microdot would make one large one."""
    text: Any = io.BytesIO(PIECE_BYTES // 2)
    pieces = []
    text.write(b"{")
    for number, (key, value) in enumerate(reply.items() if isinstance(reply, dict) else reply):
        if text.tell() > _JSON_PIECE_BYTES:
            pieces.append(_taken(text))
        text.write(b', "' if number else b'"')
        text.write(key)
        text.write(b'": ')
        json.dump(value, text)
    text.write(b"}")
    pieces.append(_taken(text))
    body: Any = tuple(pieces)
    length = str(sum(map(len, pieces)))
    return Response(body, 200, {"Content-Type": _JSON, "Content-Length": length})


def _taken(text: "Any") -> "Any":
    """What has been written, which is then written over."""
    length = text.tell()
    text.seek(0)
    piece = text.read(length)
    text.seek(0)
    return piece


async def _send(response: "Any", client: "Connection", wants_body: bool) -> None:
    headers, body = response.headers, response.body
    headers["Cache-Control"] = "no-cache" if "ETag" in headers else "no-store"
    headers["X-Content-Type-Options"] = "nosniff"
    # The body is written here, since microdot would define a new class to do so for each reply.
    response.is_head = True
    pieces: Any = (body,) if isinstance(body, bytes) else body
    try:
        await response.write(client)
        for piece in pieces if wants_body else ():
            if piece:
                await client.awrite(piece.encode() if isinstance(piece, str) else piece)
            else:
                await asyncio.sleep_ms(0)
    finally:
        if not isinstance(pieces, tuple):  # a generator
            pieces.close()
    await client.finish("Content-Length" in headers)
