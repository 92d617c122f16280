"""Finds the frames in what a UART hands over: late, in pieces, run together and among noise.

A frame can begin only after a silence, after another frame, or after a stray byte that follows
either. Those starts are tried oldest first, and a whole frame is stepped over by its length and
CRC, so bytes inside it are never mistaken for a frame of their own.
"""

from modbus_rtu import const, copy, crc16, crc_table, first_check

if False:  # types only
    from modbus_rtu.slave import Slave

    __all__ = ("STRAYS", "Framer")

# What a driver that turns on or off leaves on a line without bias resistors.
STRAYS = (0, 0xFF)

_LONGEST = const(256)
# New bytes are read to here. What is still unexplained is moved to just before it.
_INBOX = const(260)

# What a start holds, if not a whole frame.
_NOTHING = const(0)
_MAYBE = const(-1)  # it could still become a frame, but its length is unknown
_UNFINISHED = const(-2)  # the head of a frame of known length: what follows may be inside it

# The length of each function's request or reply, whichever is fixed; 0 if neither.
_FIXED = b"\0\x08\x08\x08\x08\x08\x08\x04\x08\0\0\x04\x04\0\0\x08\x08\x04"


def _counted_length(data: bytearray, at: int, size: int) -> int:
    """The length of the frame at `at` if it is the kind with a plausible byte count; else 0."""
    function = data[at + 1]
    if function in (15, 16):
        if size < 7:
            return 0
        quantity = data[at + 4] << 8 | data[at + 5]
        count = 2 * quantity if function == 16 else (quantity + 7) // 8
        return 9 + count if 0 < count == data[at + 6] <= 247 else 0
    count = data[at + 2]
    if function in (1, 2, 12, 17, 20, 21) or (function in (3, 4, 23) and not count & 1):
        # These are replies, which no broadcast gets.
        return 5 + count if data[at] and 0 < count <= 251 else 0
    return 0


class Framer:
    """Reports to `slave`: `on_frame` for each whole frame, `count` for what is none."""

    def __init__(self, slave: "Slave") -> None:
        self._slave = slave
        # One block, in which `shortcut_viper` finds the table and the frame from the inbox.
        self.data = bytearray(_INBOX + _LONGEST) + crc_table() + bytes(_LONGEST)
        view = memoryview(self.data)[_INBOX:]
        self.inbox = view[:_LONGEST]
        self.table = view[_LONGEST:-_LONGEST]
        self.frame = view[-_LONGEST:]
        self.pending = 0  # bytes kept because a frame may yet come of them
        self._starts = bytearray(_INBOX + _LONGEST + 1)  # 1 where a frame may begin

    def feed(self, count: int, after_silence: bool, patient: bool) -> None:
        """Take `count` bytes from the inbox. If they fill it, another call must follow at once.

        Without patience no more bytes are expected, and none stay pending.
        """
        data, starts = self.data, self._starts
        end = keep = _INBOX + count
        explained = _INBOX - self.pending
        self.pending = strays = 0
        starts[_INBOX] = after_silence
        at = starts.find(b"\1", explained, end)
        while 0 <= at < end:
            if starts[at]:
                starts[at] = 0
                strays = strays or 1
            length = self._measure(at, end, patient)
            if length > 0 and not data[at]:
                length = self._vouch(at, length, end, patient)
            if count == _LONGEST and length > 0 and at + length + 1 >= end:
                length = _UNFINISHED  # only the next call shows whether it is the last
            if length > 0:
                self._discard(explained, at)
                explained = at + length
                self._slave.on_frame(at, length, self._is_last(explained, end))
                # One stray byte may end this frame, and one more begin the next.
                at, keep, strays = explained, end, 2
                continue
            if length:
                starts[at] = 1
                keep = min(keep, at)
                if length == _UNFINISHED:
                    break
            if strays and data[at] in STRAYS:
                at, strays = at + 1, strays - 1
            else:
                at, strays = starts.find(b"\1", at + 1, end), 0
        self._discard(explained, keep)
        self._retain(keep, end)

    def _measure(self, at: int, end: int, patient: bool) -> int:
        """The length of the whole frame at `at`; else _NOTHING, _MAYBE or _UNFINISHED."""
        data, size = self.data, end - at
        if size < 4:
            return _MAYBE if patient else _NOTHING
        if data[at] == self._slave.unit:
            return self._measure_own(at, end, patient)
        if data[at] > 247:
            return _NOTHING
        length = self._by_shape(at, end, patient)
        if length == 9 < size and self._checks(at, 8, end):
            return 8  # A request and the 00 that begins a broadcast can pass for a reply.
        if length or self._fixed_length(at):
            return length
        length = self._by_crc(at, end)
        # Noise must not keep a reply waiting, so only a function that exists is waited for.
        function = data[at + 1]
        exists = function == 43 or 20 <= function <= 24
        exists = exists or 65 <= function <= 72 or 100 <= function <= 110  # the vendors' own
        return length or (_UNFINISHED if exists and patient and size <= _LONGEST else _NOTHING)

    def _measure_own(self, at: int, end: int, patient: bool) -> int:
        """As `_measure`, but what is addressed to us deserves an answer at any length."""
        size = end - at
        echo = self._slave.echo_length(at, size)
        if echo and (patient or echo <= size):
            return echo if echo <= size else _UNFINISHED
        served = self.data[at + 1] in self._slave.handlers
        length = self._by_shape(at, end, patient) if served else _NOTHING
        length = length or self._by_crc(at, end)
        return length or (_MAYBE if patient and size <= _LONGEST else _NOTHING)

    def _vouch(self, at: int, length: int, end: int, patient: bool) -> int:
        """A broadcast counts even if it is not the last, but not with noise glued to its end."""
        verdict = _NOTHING
        for stop in range(at + length, at + length + 3):
            after = 1 if stop == end or self._starts[stop] else self._measure(stop, end, patient)
            if after > 0:
                return length
            if after and end - at <= _LONGEST:
                verdict = _UNFINISHED
            if self.data[stop] not in STRAYS:
                break
        return verdict

    def _by_shape(self, at: int, end: int, patient: bool) -> int:
        data, size = self.data, end - at
        fixed, counted = self._fixed_length(at), _counted_length(data, at, size)
        if self._checks(at, counted, end):
            return counted
        waiting = patient and size < max(fixed, counted)
        if self._checks(at, fixed, end):
            # The head of a longer frame can check too, so only a silence ends it early.
            # Not even that, if it is the well-formed head of a write to us.
            ended = self._starts[at + fixed] or self._is_last(at + fixed, end)
            if not waiting or (ended and (data[at + 1] != 16 or data[at] != self._slave.unit)):
                return fixed
        return _UNFINISHED if waiting else _NOTHING

    def _by_crc(self, at: int, end: int) -> int:
        """For a frame of no known shape. The CRC can reach 0 early, so the end is tried first."""
        if self._checks(at, end - at, end):
            return end - at
        if self.data[end - 1] == 0xFF and self._checks(at, end - at - 1, end):
            return end - at - 1
        return first_check(self.data, at, min(end, at + _LONGEST), self.table)

    def _fixed_length(self, at: int) -> int:
        function = self.data[at + 1]
        if function < len(_FIXED):
            return _FIXED[function]
        return 5 if function & 0x80 else 0

    def _checks(self, at: int, length: int, end: int) -> bool:
        if length < 4 or length > _LONGEST or at + length > end:
            return False
        return not crc16(self.data, at, at + length, self.table)

    def _is_last(self, stop: int, end: int) -> bool:
        """Whether no more than one stray byte follows `stop`."""
        return stop == end or (stop + 1 == end and self.data[stop] in STRAYS)

    def _discard(self, at: int, stop: int) -> None:
        data = self.data
        if at < stop and (stop - at > 2 or data[at] not in STRAYS or data[stop - 1] not in STRAYS):
            self._slave.count()

    def _retain(self, keep: int, end: int) -> None:
        starts, size = self._starts, end - keep
        if 0 < size <= _INBOX:
            copy(self.data, _INBOX - size, self.data, keep, size)
            copy(starts, _INBOX - size, starts, keep, size)
            self.pending = size
        at = starts.find(b"\1", _INBOX, end + 1)
        while at >= 0:
            starts[at] = 0
            at = starts.find(b"\1", at, end + 1)
