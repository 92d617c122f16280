"""Puts requests through the site without a socket: the web side of an update's health check."""

from app.web.connection import Connection
from app.web.site import Site

if False:  # types only
    from app.web.parts import Parts

# A version that could not take the next update must not be kept.
_EXPECTED = (
    (b"GET /api/status", b"200"),
    (b"HEAD /update", b"200"),
    (b"GET /api/update", b"200"),
    (b"POST /api/update", b"401"),
)


async def answers(parts: "Parts") -> bool:
    for line, status in _EXPECTED:
        stream = _Stream(line)
        await Site(parts).answer(Connection(stream), ("127.0.0.1", 0))
        if stream.status != status:
            return False
    return True


class _Stream:
    def __init__(self, line: bytes) -> None:
        self._input = line + b" HTTP/1.0\r\n\r\n"
        self.status = b""

    async def read(self, _: int) -> bytes:
        return self._input

    async def readinto(self, _: memoryview) -> int:
        return 0

    async def awrite(self, data: bytearray) -> None:
        self.status = self.status or bytes(data[9:12])
