"""Puts requests through the site without a socket: the web side of an update's health check."""

from app.web.site import Site

if False:  # types only
    from typing import Any

    from app.controller import Controller

# A version that could not take the next update must not be kept.
_EXPECTED = (("GET /api/status", b"200"), ("GET /update", b"200"), ("POST /api/update", b"401"))


async def answers(controller: "Controller") -> bool:
    for line, status in _EXPECTED:
        client: Any = _Client(line)
        await Site(controller).answer(client, ("127.0.0.1", 0))
        if client.status != status:
            return False
    return True


class _Client:
    def __init__(self, line: str) -> None:
        self._input = f"{line} HTTP/1.0".encode()
        self.status = b""

    async def readline(self) -> bytes:
        line, self._input = self._input, b""
        return line

    async def awrite(self, data: bytes) -> None:
        self.status = self.status or data.split()[1]

    async def finish(self, *_: bool) -> None:
        pass
