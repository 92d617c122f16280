"""One client's socket, with the limits on size and time that microdot leaves to its user."""

import asyncio

from micropython import const

from app import memory
from app.errors import Refusal

if False:  # types only
    from typing import Any

SWEEP_MS = const(100)

# Waits are counted in sweeps, not by the clock, so that a stall of ours is never held against
# the client: between two sweeps, every socket that has data gets its turn.
_REQUEST_GRACE = const(5)  # to send the request, while others queue
_REPLY_GRACE = const(30)  # to take a piece of the reply, while others queue
_PATIENCE = const(50)  # for either, otherwise
_UPLOAD_SILENCE = const(100)
_LINGER_SILENCE = const(10)
_HANG_UP_SILENCE = const(1)
_TURN_WAIT = const(200)

HEAD_BYTES = const(2048)
HEAD_FIELDS = const(80)  # lines and cookies
# The headers that are ever read, as they are passed on. Each other would become several objects.
_WANTED = b" Host: Origin: Authorization: Cookie: Content-Length: Transfer-Encoding: If-None-Match:"
# Nothing larger is allocated in one piece: a heap that has been in use may have no such hole.
PIECE_BYTES = const(512)
_BURST_BYTES = const(1024)
_BURST_PAUSE_MS = const(20)
_UNKNOWN_LENGTH = const(1 << 22)


class Connection:
    """The reader and writer that microdot sees.

    A peer that left, was reset or was dropped by `sweep` looks the same: reads find nothing more,
    and writes raise OSError. The words for its refusals are in `app.web.refusals`.
    """

    # Set here, they take no room in each connection until they change.
    unread = _UNKNOWN_LENGTH  # bytes of the body still to come
    uploading = False  # a signed-in upload may take as long as it keeps moving
    _has_turn = _gone = _long = False
    _input = b""
    _output: "Any" = None
    _at = _head_bytes = _head_fields = _waited = _silent = _burst_bytes = 0
    _grace = _REQUEST_GRACE
    _silence_limit = _UPLOAD_SILENCE
    _waiting: "Any" = None  # the task, while it waits for the peer or for its turn

    def __init__(self, stream: "Any") -> None:
        self._stream = stream

    def sweep(self, crowded: bool) -> None:
        """End a wait that has lasted too long."""
        if self._waiting:
            self._waited += 1
            self._silent += 1
            slow = self._waited > (self._grace if crowded else _PATIENCE) and not self.uploading
            if slow or self._silent > self._silence_limit:
                self._waiting.cancel()
                self._waiting = None

    async def _wait(self, operation: "Any") -> "Any":
        """The operation's result, or 0 if it failed or `sweep` ended it."""
        if not self._gone:
            self._waiting = asyncio.current_task()
            try:
                return await operation
            except OSError:
                self._gone = True
            except asyncio.CancelledError:
                if self._waiting:  # not by `sweep`
                    raise
                self._gone = True
            finally:
                self._waiting = None
                self._silent = 0
        return 0

    def begin_body(self, length: int) -> None:
        self.unread, self._input = length, self._input[self._at :]

    async def await_small_body(self) -> None:
        while len(self._input) < self.unread <= PIECE_BYTES and await self._receive():
            pass

    async def take_turn(self) -> None:
        self._has_turn = False  # Setting it for the first time allocates, and must not lose a turn.
        waited, gone = self._waited, self._gone
        self._waited = -_TURN_WAIT
        self._gone, self._silence_limit = False, _TURN_WAIT
        self._has_turn = await self._wait(memory.turn.acquire())
        self._waited, self._gone, self._silence_limit = waited, gone, _UPLOAD_SILENCE
        if not self._has_turn:
            raise Refusal("", 503)

    def give_turn(self) -> None:
        if self._has_turn:
            self._has_turn = False
            memory.turn.release()

    async def _receive(self) -> "bytes | None":
        piece: bytes = await self._wait(self._stream.read(PIECE_BYTES))
        self._input += piece or b""
        return piece

    async def readline(self) -> bytes:
        """The next line of the head that matters. Half a head is never taken for a request."""
        wanted = _WANTED.lower()
        while True:
            end = self._input.find(b"\n", self._at) + 1
            too_long = self._head_bytes + (end or len(self._input)) - self._at > HEAD_BYTES
            if too_long or self._head_fields > HEAD_FIELDS:
                raise Refusal("", 431)
            if not end:
                self._input, self._at = self._input[self._at :], 0
                if not await self._receive():
                    raise OSError("gone")
                continue
            start, self._at = self._at, end
            is_first = not self._head_bytes
            self._head_bytes += end - start
            self._head_fields += 1 + self._input.count(b";", start, end)
            colon = self._input.find(b":", start, end)
            if is_first or colon < 0:
                line = self._input[start:end]
                # No route takes a query.
                return line[: line.find(b"?")] + line[line.rfind(b" ") :] if b"?" in line else line
            name = b" " + self._input[start : colon + 1].lower()
            if (found := wanted.find(name)) >= 0 and self._head_fields <= HEAD_FIELDS:
                return _WANTED[found : found + len(name)] + self._input[colon + 1 : end]

    def readexactly(self, _: int) -> None:
        """The whole of microdot, in a debug build, calls this for a negative Content-Length."""
        raise ValueError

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

    async def awrite(self, data: "bytes | memoryview") -> None:
        if self._output is None:
            self._output = bytearray(PIECE_BYTES)
            self._output[:] = b""  # It keeps its room, and so is not moved at each write.
        # microdot writes each header by itself; as separate segments they would wait for ACKs.
        if self._output and len(self._output) + len(data) > PIECE_BYTES:
            self._burst_bytes += len(self._output)
            await self._flush()
            if self._burst_bytes >= _BURST_BYTES:
                self._burst_bytes, self._long = 0, True
                # lwIP would take six segments at once, and then lack the RAM to receive their ACKs.
                await asyncio.sleep_ms(_BURST_PAUSE_MS)
        self._output += data

    async def _flush(self) -> None:
        self._grace, self._waited, self.uploading = _REPLY_GRACE, 0, False
        await self._wait(self._stream.awrite(self._output))
        self._output[:] = b""
        if self._gone:
            raise OSError("gone")

    async def finish(self, sized: bool) -> None:
        """Send what is left, and stay until the socket can be closed without harm."""
        await self._flush()
        if self._long and sized and not self.unread:
            # lwIP keeps a reply until it has arrived, closed or not. A client that knows the
            # length hangs up when it has, and only then should the next long reply begin.
            self.unread, self._silence_limit = 1, _HANG_UP_SILENCE
        else:
            # A refused body is discarded: unread, it would reset the socket and lose the reply.
            self.give_turn()
            self._silence_limit = _LINGER_SILENCE
        waste = bytearray(min(self.unread, PIECE_BYTES))
        while await self.readinto(waste):
            pass
