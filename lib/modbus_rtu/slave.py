"""The slave: bytes in, a reply ready to send. Pins and clocks are left to whoever drives it."""

from array import array

from modbus_rtu import const, copy, crc16, functions
from modbus_rtu.framer import STRAYS, Framer

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from modbus_rtu.functions import Frame, Handler, Registers

    __all__ = (
        "BROADCASTS",
        "EXCEPTIONS",
        "FOREIGN",
        "GARBLED",
        "HEARD_IDS",
        "OCCUPIED",
        "REPLIES",
        "REQUESTS",
        "Slave",
    )

try:
    from modbus_rtu.shortcut_viper import receiver
except (ImportError, SyntaxError, ValueError):
    receiver = None  # type: ignore[assignment]
try:
    from micropython import heap_lock, heap_unlock
except ImportError:
    heap_lock = heap_unlock = int

# Words of `Slave.state`, which `shortcut_viper` shares. The counters wrap at 2**30.
REQUESTS = const(0)  # whole requests to our ID
REPLIES = const(1)
EXCEPTIONS = const(2)
BROADCASTS = const(3)
FOREIGN = const(4)  # whole frames to or from other IDs
GARBLED = const(5)
_UNIT = const(6)
_READY = const(7)  # the length of the reply that waits to be sent, _OWED or 0
_ECHO = const(8)  # the length of the last reply, if its echo may still come
OCCUPIED = const(9)  # see `Slave.occupied`; the next bytes then need the framer
_FIRST = const(10)  # the first published register
_PUBLISHED = const(11)  # and how many there are
HEARD_IDS = const(12)  # 16 words with a bit for each of 16 IDs
_WORDS = const(28)

_OWED = const(1)  # the reply follows once the last of `writes` is done
_MOST_WRITES = const(8)
_REFUSED_BYTES = const(39)  # a write of 16 registers


def _never(_: int) -> bool:
    return False


class Slave:
    """Call `receive(stream)` when the line falls idle; `stream.readinto` must not block.

    That allocates nothing, except to queue a write. Only `commit` and `answer` are for tasks,
    and may be interrupted by the other methods.

    `published` spares a call of the map: 32-bit values that are just what it reads from `first` on.
    """

    def __init__(
        self, unit: int, registers: "Registers", first: int = 0, published: "Any" = b""
    ) -> None:
        self.registers = registers
        self.handlers: dict[int, Handler] = {
            3: functions.read_registers,
            16: functions.write_registers,
        }
        self.state = state = array("I", bytes(4 * _WORDS))
        state[_FIRST], state[_PUBLISHED] = first, min(len(published) // 4, 62) * 2
        self._published = published
        self._framer = framer = Framer(self)
        self.frame = framer.frame  # the request being answered, and then its reply
        self.writes: list[bytes] = []  # waiting for `commit`
        # The last refusal: its exception code, then its request with a length in place of the ID.
        self.refused = bytearray(1 + _REFUSED_BYTES)
        self.refusals = 0  # counts them, refused broadcasts too, and wraps at 2**16
        self._written = b"", 0  # the last write and its outcome
        self._length = -1  # of the last whole frame
        self._echoed = False  # the last reply came back
        self.set_unit(unit)
        self.receive: Callable[[Any], None] = self.receive_plainly
        if receiver is not None:
            self.receive = receiver(self, framer.inbox, published)

        # Hooks for a port that runs on interrupts. One that polls needs none.
        # A request came by itself and its reply has this length. True: it has been sent.
        self.on_reply: Callable[[int], object]
        # Anything else happened that needs a look at `reply_length`, `writes` or `occupied`.
        self.on_change: Callable[[int], object]
        # Whether a copy of our last reply, this long, is too early to be a repeated request.
        # This one must not allocate.
        self.hears_itself: Callable[[int], object]
        self.on_reply = self.on_change = self.hears_itself = _never

    def set_unit(self, unit: int) -> None:
        """Answer to this ID from now on, and forget the IDs heard and the last refusal."""
        if not 1 <= unit <= 247:
            raise ValueError("a slave ID is 1 to 247")
        self.state[_UNIT] = self.unit = unit
        self.refused[0] = 0
        for at in range(HEARD_IDS, _WORDS):
            self.state[at] = 0

    def receive_plainly(self, stream: "Any", count: int = 0, idle: bool = True) -> None:
        """`receive` without its shortcut. `count` bytes may have been read already.

        If the line is not known to be `idle`, a reply is not handed to `on_reply`.
        """
        state, framer = self.state, self._framer
        count = count or stream.readinto(framer.inbox)
        if not count:
            return
        # Whatever follows a request, but for one stray byte, means that the master has moved on.
        if count + framer.pending > 1 or framer.inbox[0] not in STRAYS:
            state[_READY] = 0
        length = count if idle and count < 256 and not framer.pending else 0
        self._feed(count, True, True)
        while count == 256:
            count = stream.readinto(framer.inbox) or 0
            self._feed(count, False, True)
        state[OCCUPIED] = framer.pending or state[_READY]
        if length != self._length or state[_READY] <= _OWED:
            self.on_change(0)
        elif self.on_reply(state[_READY]):
            self.sent()

    def occupied(self) -> int:
        """Whether a reply is owed or, if none is, whether `settle` is due after the frame gap."""
        return self.state[OCCUPIED]

    def settle(self) -> None:
        """Stop waiting for the rest of a frame, or for an echo. This can make a reply ready."""
        self._feed(0, False, False)
        self.state[_ECHO] = 0
        self.state[OCCUPIED] = self.state[_READY]

    def reply_length(self) -> int:
        """How much of `frame` to send once the line has been silent for 3.5 characters; or 0."""
        if self.state[_READY] == _OWED:
            if self.writes:
                return 0
            request, outcome = self._written
            copy(self.frame, 0, request, 0, 6)
            self._prepare(outcome)
        return self.state[_READY]

    def sent(self) -> None:
        """The reply has been handed to the UART."""
        state, function = self.state, self.frame[1]
        length = state[_ECHO] = state[_READY]
        state[_READY] = 0
        # The echo of these could pass for a request.
        state[OCCUPIED] = self._framer.pending or length == 7 or function in (6, 8)
        self.count(REPLIES)
        if function & 0x80:
            self.count(EXCEPTIONS)

    async def commit(self, just_one: bool = False) -> None:
        """Carry out the queued writes, or the oldest. After it, a reply may be ready."""
        while self.writes:
            request = self.writes[0]
            outcome = await functions.commit(self.registers, request)
            self._note(request, len(request), outcome)
            self._written = request, outcome
            self.writes.pop(0)
            if just_one:
                return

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

    def count(self, word: int = GARBLED) -> None:
        # Never 2**30 itself, which a 32-bit interpreter would have to allocate.
        count = self.state[word]
        self.state[word] = count + 1 if count < 0x3FFFFFFF else 0

    def on_frame(self, at: int, length: int, last: bool) -> None:
        state, data = self.state, self._framer.data
        unit, self._length = data[at], length
        if unit and unit != self.unit:
            self.count(FOREIGN)
            state[HEARD_IDS + (unit >> 4)] |= 1 << (unit & 15)
        elif data[at + 1] & 0x80 or self.echo_length(at, length) == length:
            # Replies to 06 and 08 equal their requests, so they prove nothing about the line.
            self._echoed = length == state[_ECHO] and data[at + 1] not in (6, 8)
        elif last or not unit:
            copy(self.frame, 0, data, at, length - 2)
            heap_unlock()  # A map may allocate, and a write does.
            try:
                self._serve(unit, length - 2)
            finally:
                heap_lock()
        else:
            self.count(REQUESTS)
        state[_ECHO] = 0

    def echo_length(self, at: int, size: int) -> int:
        """The length of our last reply if what begins at `at` is its echo so far; else 0."""
        length = self.state[_ECHO]
        for index in range(min(length, size)):
            if self._framer.data[at + index] != self.frame[index]:
                return 0
        return length if length and (self._echoed or self.hears_itself(length)) else 0

    def _feed(self, count: int, after_silence: bool, patient: bool) -> None:
        # A function with many variables searches the heap for room for them at each call,
        # which is slow and can start a collection. With the heap locked it uses the stack.
        heap_lock()
        try:
            self._framer.feed(count, after_silence, patient)
        finally:
            heap_unlock()

    def _serve(self, unit: int, length: int) -> None:
        frame = self.frame
        outcome = self._handle(frame, length)
        if outcome == functions.SILENT:
            self._echoed = length + 2 == self.state[_ECHO]
            return
        self.count(REQUESTS if unit else BROADCASTS)
        if outcome == functions.DEFERRED:
            if len(self.writes) < _MOST_WRITES:
                self.writes.append(bytes(frame[:length]))
                self.state[_READY] = unit and _OWED
                return
            outcome = -functions.DEVICE_BUSY
        if unit:
            self._note(frame, length, outcome)
            self._prepare(outcome)

    def _handle(self, frame: "Frame", length: int) -> int:
        if frame[1] not in self.handlers:
            return -functions.ILLEGAL_FUNCTION
        try:
            return self.handlers[frame[1]](self.registers, frame, length)
        except Exception as error:
            return functions.failed(error)

    def _note(self, request: "Frame | bytes", length: int, outcome: int) -> None:
        if outcome < 0:
            self.refused[1] = copy(self.refused, 1, request, 0, min(length, _REFUSED_BYTES)) - 1
            self.refused[0] = -outcome
            self.refusals = self.refusals + 1 & 0xFFFF

    def _prepare(self, outcome: int) -> None:
        frame = self.frame
        length = functions.refuse(frame, outcome) if outcome < 0 else outcome
        crc = crc16(frame, 0, length, self._framer.table)
        frame[length], frame[length + 1] = crc & 0xFF, crc >> 8
        self.state[_READY] = length + 2
