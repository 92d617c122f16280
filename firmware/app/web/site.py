"""From request to reply. Pages and status are served here, all others are borrowed.

microdot parses the request and writes the reply. Its router is not used: each route would cost a
regular expression and half a kilobyte of heap.
"""

import asyncio
import sys

from microdot import Request, Response
from micropython import const

from app.errors import Refusal
from app.transient import borrowed
from app.web import live

if False:  # types only
    from typing import Any

    from app.controller import Controller

_MAX_LENGTH = const(1 << 29)
# Suffixes that nobody can register, so that no web site can point such a name at us.
_LOCAL_DOMAINS = ("", "local", "lan", "home.arpa", "internal")


class Site:
    def __init__(self, controller: "Controller") -> None:
        Request.max_body_length = 0  # handlers read the body, once the password is checked
        self._controller = controller
        self.logins: dict[str, Any] = {}  # what app.web.auth remembers between its visits
        self._hostname = controller.store["wifi.hostname"].lower()
        self._uploading = False
        # Long replies take turns: each holds borrowed code, and the network stack's scarce RAM.
        self._turn = asyncio.Lock()
        self._streaming: Any = None  # the client whose turn it is

    async def answer(self, client: "Any", peer: "tuple[str, int]") -> None:
        try:
            await self._reply(client, peer)
        finally:
            if self._streaming is client:
                self._streaming = None
                self._turn.release()

    async def _reply(self, client: "Any", peer: "tuple[str, int]") -> None:
        try:
            request = await self._read_head(client, peer)
        except Refusal as refusal:
            response = _refuse(refusal)
        else:
            response = await self._handle(request)
            if not isinstance(response, Response):
                response = Response(response)
            response.is_head = request.method == "HEAD"
        response.headers["Cache-Control"] = "no-cache"
        response.headers["X-Content-Type-Options"] = "nosniff"
        try:
            await response.write(client)
        finally:
            if hasattr(response.body, "close"):
                response.body.close()
        await client.finish(self._streaming is client, "Content-Length" in response.headers)

    async def _read_head(self, client: "Any", peer: "tuple[str, int]") -> Request:
        try:
            request = await Request.create(self, client, client, peer)
        except (ValueError, IndexError, AttributeError):  # the last: a negative Content-Length
            request = None
        if request is None:
            raise Refusal("the request is not valid HTTP")
        if "Transfer-Encoding" in request.headers:
            raise Refusal("send the body with a Content-Length, not in chunks", 411)
        if request.content_length > _MAX_LENGTH:
            raise Refusal("the body is far too large", 413)
        client.unread = request.content_length
        return request

    async def _handle(self, request: Request) -> "Any":
        try:
            if not self._is_ours(request.headers.get("Host") or "localhost"):
                with borrowed("app.web.portal") as portal:
                    return portal.redirect(request, self._controller)
            if request.method in ("GET", "HEAD"):
                if request.path == "/api/status":
                    return live.status(self._controller)
                await self._turn.acquire()
                self._streaming = request.stream
                if page := live.file(request, self._controller):
                    return page
            return await self._call(request)
        except Refusal as refusal:
            response = _refuse(refusal)
            # With a challenge, a browser would cover our sign-in form with its own.
            if refusal.status == 401 and "Origin" not in request.headers:
                response.headers["WWW-Authenticate"] = 'Basic realm="vacgauge", charset="UTF-8"'
            return response
        except MemoryError:
            return _refuse(Refusal("the controller is short of memory; try again", 503))
        except Exception as error:
            sys.print_exception(error)
            return _refuse(Refusal(f"the controller could not do that: {error!r}", 500))

    async def _call(self, request: "Any") -> "Any":
        with borrowed("app.web.routes") as routes:
            module_name, name, arguments, upload = routes.admit(request, self._controller)
        del routes  # or it would stay in the heap for the whole of an upload
        if upload:
            if self._uploading:
                raise Refusal("another upload is in progress", 409)
            self._uploading = request.stream.uploading = True
            request.headers = request.cookies = {}  # checked, and in the way
        try:
            with borrowed(module_name) as module:
                return await getattr(module, name)(request, self._controller, *arguments)
        finally:
            if upload:
                self._uploading = False

    def _is_ours(self, host: str) -> bool:
        """False for a name that a web site could own: that is how DNS rebinding gets in."""
        name = host.lower().split(":")[0].rstrip(".")
        first, _, domain = name.partition(".")
        # A new hostname is announced only from the next start on.
        ours = self._hostname, self._controller.store["wifi.hostname"].lower()
        return (
            host.startswith("[")
            or name == "localhost"
            or name.replace(".", "").isdigit()
            or (first in ours and domain in _LOCAL_DOMAINS)
        )


def _refuse(refusal: Refusal) -> Response:
    reply: Any = {"error": str(refusal)}
    if refusal.key:
        reply["key"] = refusal.key
    return Response(reply, refusal.status, reason="Refused")
