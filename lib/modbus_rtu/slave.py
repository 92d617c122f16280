"""The slave: bytes in, a reply ready to send. Pins and clocks are left to whoever drives it."""

from array import array

from modbus_rtu import const, functions
from modbus_rtu.framer import STRAYS, Framer
from modbus_rtu.octets import copy, crc16

if False:  # types only
    from collections.abc import Callable
    from typing import Protocol

    from modbus_rtu.functions import Frame, Handler, Registers

    class Stream(Protocol):
        def readinto(self, buffer: memoryview) -> "int | None": ...


try:
    from modbus_rtu.shortcut_viper import receiver
except (ImportError, SyntaxError, ValueError):
    receiver = None

# Words of `Slave.state`, which `shortcut_viper` shares. The counters wrap at 2**30.
REQUESTS = const(0)  # whole requests to our ID
REPLIES = const(1)
EXCEPTIONS = const(2)
BROADCASTS = const(3)
FOREIGN = const(4)  # whole frames to or from other IDs
GARBLED = const(5)
_UNIT = const(6)
_READY = const(7)  # the length of the reply that waits to be sent, _OWED or 0
_ECHO = const(8)  # the length of the last reply, until something else has arrived
_CAREFUL = const(9)  # the next bytes need the framer
_FIRST = const(10)  # the registers given to `publish`
_PUBLISHED = const(11)
HEARD_IDS = const(12)  # 16 words with a bit for each of 16 IDs
_WORDS = const(28)

_OWED = const(1)  # the reply follows once the last of `writes` is done
_MOST_WRITES = const(8)
_REFUSED_BYTES = const(23)


class Slave:
    """Call `receive` when the line falls idle. It allocates nothing, except to queue a write.

    Only `commit` and `answer` are for tasks. Nothing else may interrupt another method.
    """

    def __init__(self, unit: int, registers: "Registers") -> None:
        self.registers = registers
        self.handlers: dict[int, Handler] = {
            3: functions.read_registers,
            16: functions.write_registers,
        }
        self.state = array("I", range(_WORDS))
        for word in range(_WORDS):
            self.state[word] = 0
        self.frame = bytearray(256)  # the request being answered, and then its reply
        self.writes: list[bytearray] = []  # waiting for `commit`
        self.refused = bytearray(1 + _REFUSED_BYTES)  # the last exception code, and its request
        self.framer = framer = Framer(self)
        self.receive = receiver(self, framer.inbox, self.state, framer.table)
        self.published = b""
        self._written = self.frame, 0
        self._length = 0  # of the last whole frame
        self._echoed = False  # the last reply came back
        self.set_unit(unit)

        # Hooks for a port that runs on interrupts. One that polls needs none.
        # A request came by itself and its reply has this length. True: it has been sent.
        self.on_reply: Callable[[int], object] = _ignore
        # Anything else happened that needs a look at `reply_length`, `writes` or `unsettled`.
        self.on_change: Callable[[], object] = _ignore
        # Whether a copy of our last reply, this long, is too early to be a repeated request.
        self.hears_itself: Callable[[int], object] = _ignore

    def set_unit(self, unit: int) -> None:
        """Answer to this ID from now on, and forget the IDs heard and the last refusal."""
        if not 1 <= unit <= 247:
            raise ValueError("a slave ID is 1 to 247")
        self.state[_UNIT] = self.unit = unit
        self.refused[0] = 0
        for word in range(HEARD_IDS, _WORDS):
            self.state[word] = 0

    def publish(self, first: int, values: bytearray) -> None:
        """Offer a shortcut: these 32-bit values are just what the map reads from `first` on."""
        self.published = values  # type: ignore[assignment]
        self.state[_FIRST] = first
        self.state[_PUBLISHED] = min(len(values) // 4, 62) * 2

    def receive_plainly(self, stream: "Stream") -> None:
        """Take all that `stream.readinto` has. It must not block."""
        self.take(stream, stream.readinto(self.framer.inbox))



    def take(self, stream: "Stream", count: "int | None") -> None:
        """The rest of `receive`, once the first `count` bytes are in the inbox."""
        if not count:
            return
        state, framer = self.state, self.framer
        # Whatever follows a request, but for one stray byte, means that the master has moved on.
        if count + framer.pending > 1 or framer.inbox[0] not in STRAYS:
            state[_READY] = 0
        fresh = not framer.pending and count < 256
        framer.feed(count, True, True)
        while count == 256:
            count = stream.readinto(framer.inbox) or 0
            framer.feed(count, False, True)
        state[_CAREFUL] = framer.pending
        if not fresh or count != self._length or state[_READY] <= _OWED:
            self.on_change()
        elif self.on_reply(state[_READY]):
            self.sent()

    def occupied(self) -> bool:
        """Whether a reply, a write or part of a frame is still to be dealt with."""
        return bool(self.state[_READY] or self.writes or self.state[_CAREFUL])

    def unsettled(self) -> bool:
        """Whether `settle` is due once the line has been silent for the longest gap in a frame."""
        return self.state[_CAREFUL] > 0

    def settle(self) -> None:
        """Stop waiting for the rest of a frame, or for an echo. This can make a reply ready."""
        self.framer.feed(0, False, False)
        self.state[_CAREFUL] = self.state[_ECHO] = 0

    def reply_length(self) -> int:
        """How much of `frame` to send once the line has been silent for 3.5 characters; or 0."""
        state = self.state
        if state[_READY] == _OWED:
            if self.writes:
                return 0
            request, outcome = self._written
            copy(self.frame, 0, request, 0, 6)
            self._prepare(outcome)
        return state[_READY]

    def sent(self) -> None:
        """The reply has been handed to the UART."""
        state = self.state
        length = state[_ECHO] = state[_READY]
        state[_READY] = 0
        self._count(REPLIES)
        if self.frame[1] & 0x80:
            self._count(EXCEPTIONS)
        elif length < 9 or self.frame[1] == 8:
            state[_CAREFUL] = 1  # its echo could pass for a request

    async def commit(self) -> None:
        """Carry out the queued writes. After it, a reply may be ready."""
        while self.writes:
            request = self.writes[0]
            outcome = await functions.commit(self.registers, request)
            self._note(request, len(request), outcome)
            self._written = request, outcome
            self.writes.pop(0)

    async def answer(self, frame: "Frame", length: int) -> int:
        """For other transports: turn a request without CRC into its reply, and return that length.

        `frame` holds unit ID, function and data, and has room for 254 bytes. No counter moves.
        """
        outcome = self._handle(frame, length)
        if outcome == functions.DEFERRED:
            outcome = await functions.commit(self.registers, frame)
        if outcome > 0:
            return outcome
        return functions.refuse(frame, outcome or -functions.ILLEGAL_VALUE)

    # What the framer reports and asks.

    def on_garbage(self) -> None:
        self._count(GARBLED)

    def on_frame(self, at: int, length: int, last: bool) -> None:
        state, data = self.state, self.framer.data
        unit, self._length = data[at], length
        echo = unit == self.unit and self.echo_length(at, length) == length
        state[_ECHO] = 0
        if unit and unit != self.unit:
            self._count(FOREIGN)
            state[HEARD_IDS + (unit >> 4)] |= 1 << (unit & 15)
        elif echo or data[at + 1] & 0x80:
            # Replies to 06 and 08 equal their requests, so they prove nothing about the line.
            self._echoed = data[at + 1] not in (6, 8)
        else:
            self._serve(at, length - 2, last and unit > 0)

    def echo_length(self, at: int, size: int) -> int:
        """The length of our last reply if what begins at `at` is its echo so far; else 0."""
        length, data = self.state[_ECHO], self.framer.data
        for index in range(min(length, size)):
            if data[at + index] != self.frame[index]:
                return 0
        return length if length and (self._echoed or self.hears_itself(length)) else 0

    def _serve(self, at: int, length: int, to_answer: bool) -> None:
        data, frame = self.framer.data, self.frame
        broadcast = not data[at]
        if not (to_answer or broadcast):
            self._count(REQUESTS)
            return
        copy(frame, 0, data, at, length)
        outcome = self._handle(frame, length)
        if outcome == functions.SILENT:
            self._echoed = not broadcast and length == 3 + frame[2]
            return
        self._count(BROADCASTS if broadcast else REQUESTS)
        if outcome == functions.DEFERRED:
            if len(self.writes) < _MOST_WRITES:
                self.writes.append(frame[:length])
                self.state[_READY] = _OWED if to_answer else 0
                return
            outcome = -functions.DEVICE_BUSY
        if to_answer:
            self._note(frame, length, outcome)
            self._prepare(outcome)

    def _handle(self, frame: "Frame", length: int) -> int:
        handler = self.handlers.get(frame[1])
        if not handler:
            return -functions.ILLEGAL_FUNCTION
        try:
            return handler(self.registers, frame, length)
        except Exception as error:
            return functions.failed(error)

    def _note(self, request: bytearray, length: int, outcome: int) -> None:
        if outcome < 0:
            self.refused[0] = -outcome
            at = copy(self.refused, 1, request, 0, min(length, _REFUSED_BYTES))
            for rest in range(at, 1 + _REFUSED_BYTES):
                self.refused[rest] = 0

    def _prepare(self, outcome: int) -> None:
        frame = self.frame
        length = functions.refuse(frame, outcome) if outcome < 0 else outcome
        crc = crc16(frame, 0, length, self.framer.table)
        frame[length] = crc & 0xFF
        frame[length + 1] = crc >> 8
        self.state[_READY] = length + 2

    def _count(self, counter: int) -> None:
        # Never 2**30 itself, which a 32-bit interpreter would have to allocate.
        count = self.state[counter]
        self.state[counter] = count + 1 if count < 0x3FFFFFFF else 0


def _ignore(_: int = 0) -> None:
    pass
