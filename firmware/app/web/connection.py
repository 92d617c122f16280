"""One client's socket, with the limits on size and time that microdot leaves to its user."""

import asyncio

from micropython import const

from app.errors import Refusal

if False:  # types only
    from socket import socket
    from typing import Any

SWEEP_MS = const(100)

# Waits are counted in sweeps, not by the clock, so that a stall of ours is never held against
# the client: between two sweeps, every socket that has data gets its turn.
_REQUEST_GRACE = const(5)  # to send the request, while others queue
_REPLY_GRACE = const(30)  # to take a segment of the reply, while others queue
_PATIENCE = const(50)  # for either, otherwise
_UPLOAD_SILENCE = const(100)
_LINGER_SILENCE = const(10)
_HANG_UP_SILENCE = const(1)

_HEAD_BYTES = const(2048)
_HEAD_FIELDS = const(80)  # lines and cookies: each becomes several objects
_PIECE_BYTES = const(512)
_SEGMENT_BYTES = const(1024)
_SEGMENT_PAUSE_MS = const(20)
_UNKNOWN_LENGTH = const(1 << 22)


class Connection:
    """The reader and writer that microdot sees.

    A peer that left, was reset or was dropped by `sweep` looks the same: reads find nothing more,
    and writes raise OSError.
    """

    def __init__(self, sock: "socket") -> None:
        self.unread = _UNKNOWN_LENGTH  # bytes of the body still to come
        self.uploading = False  # a signed-in upload may take as long as it keeps moving
        self._stream: Any = asyncio.StreamReader(sock)
        self._input = self._output = b""
        self._head_left = _HEAD_BYTES
        self._fields_left = _HEAD_FIELDS
        self._waiting: Any = None  # the task, while it waits for the peer
        self._gone = False
        self._waited = self._silent = 0
        self._grace = _REQUEST_GRACE
        self._silence_limit = _UPLOAD_SILENCE

    def sweep(self, crowded: bool) -> None:
        """Drop the peer if it has kept us waiting too long."""
        if self._waiting:
            self._waited += 1
            self._silent += 1
            slow = self._waited > (self._grace if crowded else _PATIENCE) and not self.uploading
            if slow or self._silent > self._silence_limit:
                self._waiting.cancel()

    async def _wait(self, operation: "Any") -> "Any":
        if not self._gone:
            self._waiting = asyncio.current_task()
            try:
                return await operation
            except (OSError, asyncio.CancelledError):
                self._gone = True
            finally:
                self._waiting = None
                self._silent = 0
        return 0

    async def readline(self) -> bytes:
        """The next line of the head. Half a head is never taken for a request."""
        while True:
            end = self._input.find(b"\n") + 1
            if (end or len(self._input)) > self._head_left:
                raise Refusal(f"the request's headers exceed {_HEAD_BYTES} bytes", 431)
            if end:
                line, self._input = self._input[:end], self._input[end:]
                if self._head_left == _HEAD_BYTES and b"?" in line:  # no route takes a query
                    line = line[: line.find(b"?")] + line[line.rfind(b" ") :]
                self._head_left -= end
                self._fields_left -= 1 + line.count(b";")
                if self._fields_left < 0:
                    raise Refusal(f"the request has more than {_HEAD_FIELDS} header fields", 431)
                return line
            piece = await self._wait(self._stream.read(_PIECE_BYTES))
            if not piece:
                raise OSError("gone")
            self._input += piece

    async def readinto(self, buffer: "bytearray | memoryview") -> int:
        """Read part of the body. Returns 0 at its end, or when no more will come."""
        view = memoryview(buffer)[: min(self.unread, len(buffer))]
        count = min(len(view), len(self._input))
        if count:
            view[:count] = self._input[:count]
            self._input = self._input[count:]
        elif view:
            count = await self._wait(self._stream.readinto(view))
            while count is None:
                count = await self._wait(self._stream.readinto(view))
        self.unread -= count
        return count

    async def awrite(self, data: bytes) -> None:
        # microdot writes each header by itself; as separate segments they would wait for ACKs.
        self._output += data
        if len(self._output) >= _SEGMENT_BYTES:
            await self._flush()
            # lwIP would take six segments at once, and then lack the RAM to receive their ACKs.
            await asyncio.sleep_ms(_SEGMENT_PAUSE_MS)

    async def _flush(self) -> None:
        self._grace, self._waited, self.uploading = _REPLY_GRACE, 0, False
        output, self._output = self._output, b""
        await self._wait(self._stream.awrite(output))
        if self._gone:
            raise OSError("gone")

    async def finish(self, has_turn: bool, sized: bool) -> None:
        """Send what is left, and stay until the socket can be closed without harm."""
        await self._flush()
        if has_turn:
            # lwIP keeps a reply until it has arrived, closed or not. A client that knows the
            # length hangs up when it has, and only then should the next reply begin.
            self.unread, self._silence_limit = int(sized), _HANG_UP_SILENCE
        else:
            # A refused body is discarded: unread, it would reset the socket and lose the reply.
            self._silence_limit = _LINGER_SILENCE
        waste = bytearray(min(self.unread, _SEGMENT_BYTES))
        while await self.readinto(waste):
            pass
