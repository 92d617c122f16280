"""The RS-485 line between the masters' ptys and the board's UART."""

import asyncio
import socket
import struct
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from vacgauge.sim.board import layout
from vacgauge.sim.memory import Clock, Memory
from vacgauge.sim.record import Record
from vacgauge.sim.serial_port import SerialPort

# A master that writes faster than the line carries is held up, as by a real port.
_READ_AHEAD_US = 250_000
# Like a USB adapter, a pty hands over a long frame in pieces.
_PIECE_US = 16_000
_REPLY_TIMEOUT_US = 400_000
_TURN_US = 5000
_SHORTEST_PAUSE_US = 1000
_FRAME_GAP_US = 2500


def resample(data: bytes, sent_at: int, heard_at: int) -> bytes:
    """What an 8N1 receiver makes of bytes that were sent at another baud rate."""
    if sent_at == heard_at:
        return data
    bits = [bit for byte in data for bit in (0, *(byte >> n & 1 for n in range(8)), 1)]
    bit_time = sent_at / heard_at
    heard = bytearray()
    free_from = 0.0
    for start in range(len(bits)):
        if start >= free_from and not bits[start] and (not start or bits[start - 1]):
            places = (int(start + (n + 1.5) * bit_time) for n in range(8))
            heard.append(sum((at >= len(bits) or bits[at]) << n for n, at in enumerate(places)))
            free_from = start + 9.5 * bit_time
    return bytes(heard)


@dataclass
class _Transmission:
    start_us: float
    character_us: float
    baud: int
    data: bytes


class Line:
    """Several masters take turns, and a reply goes to the one that spoke last."""

    def __init__(self, memory: Memory, clock: Clock, record: Record) -> None:
        self._loop = asyncio.get_running_loop()
        self._words = memory.words
        self._clock = clock
        self._record = record
        self.board: socket.socket | None = None
        self.uses_driver_enable = True
        # Follows the board's events. Its word in memory may be ahead of bytes that it has sent.
        self.sending_baud = 1
        self._ports: list[SerialPort] = []
        self._speaker: SerialPort | None = None
        self._free_us = self._turn_ends_us = 0.0  # host time
        self._written_us: int | None = None
        self._backlog: deque[bytes] = deque()
        self._outgoing: deque[_Transmission] = deque()
        self._driver_edges: deque[tuple[int, bool]] = deque([(0, False)], maxlen=16)
        self._next_read: asyncio.TimerHandle | None = None
        self._next_delivery: asyncio.TimerHandle | None = None

    def add_master(self, link: Path) -> None:
        self._ports.append(SerialPort(link, self._read_masters))

    def close(self) -> None:
        for timer in (self._next_read, self._next_delivery):
            if timer:
                timer.cancel()
        for port in self._ports:
            port.close()

    def board_stopped(self) -> None:
        """Bytes that had left the UART still arrive."""
        self._deliver()
        self._outgoing.clear()
        self._backlog.clear()
        self.board = None

    def driver_enable(self, us: int, level: bool) -> None:
        self._driver_edges.append((us, level))

    def heard(self, us: int, sixteenths: int, data: bytes) -> None:
        self._record.add("rx", us, end_us=us + (len(data) * sixteenths >> 4), data=data.hex())

    def sent(self, us: int, sixteenths: int, data: bytes) -> None:
        end_us = us + (len(data) * sixteenths >> 4)
        self._record.add("tx", us, end_us=end_us, data=data.hex())
        end_on_host = self._clock.host_us() + end_us - self._clock.now_us()
        self._free_us = max(self._free_us, end_on_host)
        self._turn_ends_us = self._free_us + _TURN_US
        self._written_us = None
        self._outgoing.append(_Transmission(us, sixteenths / 16, self.sending_baud, data))
        self._deliver()

    def _read_masters(self) -> None:
        if self._next_read:
            self._next_read.cancel()
        waiting = False
        # The last speaker comes last, or it could keep the line for ever.
        for port in sorted(self._ports, key=lambda port: port is self._speaker):
            while True:
                now = self._clock.host_us()
                if self._must_wait(port, now):
                    waiting = waiting or port.has_input()
                    break
                if not (data := port.read(layout.BURST)):
                    break
                self._carry(port, data, now)
        self._flush_backlog()
        if waiting or self._backlog:
            self._next_read = self._loop.call_later(self._clock.delay(_TURN_US), self._read_masters)

    def _must_wait(self, port: SerialPort, now: int) -> bool:
        # On a busy host a reply may still be undelivered when its turn has ended.
        if port is not self._speaker and (now < self._turn_ends_us or self._outgoing):
            return True
        return self._free_us - now > _READ_AHEAD_US or len(self._backlog) > 64

    def _carry(self, port: SerialPort, data: bytes, now: int) -> None:
        self._speaker = port
        baud = self._words[layout.BAUD]
        if not baud or self.board is None:
            return
        character_us = self._words[layout.CHARACTER_BITS] * 1e6 / baud
        start_us = max(now, self._free_us + self._pause_us(now, character_us))
        # A full read is part of a longer write.
        self._written_us = now if len(data) < layout.BURST else None
        data = resample(data, port.baud() or baud, baud)
        for start in range(0, len(data), layout.BURST):
            burst = data[start : start + layout.BURST]
            silence = int(min(layout.MAX_SILENCE_US, start_us - self._free_us))
            header = struct.pack("iii", int(start_us) & layout.TICKS_MASK, silence, 0)
            self._backlog.append(header + burst)
            start_us = self._free_us = start_us + len(burst) * character_us
        self._turn_ends_us = self._free_us + _REPLY_TIMEOUT_US
        self._flush_backlog()

    def _pause_us(self, now: int, character_us: float) -> float:
        """The least silence before a master's next write.

        Draining a pty takes no time, so a pause that the master meant to follow its last stop
        bit began at its write. That much is kept, up to a silence that surely ends a frame.
        """
        if self._written_us is None or now - self._written_us < _SHORTEST_PAUSE_US:
            return 0
        return min(now - self._written_us, max(6 * character_us, _FRAME_GAP_US))

    def _flush_backlog(self) -> None:
        while self._backlog and self.board is not None:
            try:
                self.board.send(self._backlog[0], socket.MSG_DONTWAIT)
            except OSError:
                return
            self._backlog.popleft()

    def _deliver(self) -> None:
        if self._next_delivery:
            self._next_delivery.cancel()
        while self._outgoing:
            frame = self._outgoing[0]
            elapsed_us = self._clock.now_us() - frame.start_us
            count = max(0, min(len(frame.data), int(elapsed_us / frame.character_us)))
            if count == len(frame.data) or elapsed_us >= _PIECE_US:
                self._hand_over(frame, count)
                elapsed_us -= count * frame.character_us
            if frame.data:
                wait_us = min(_PIECE_US, len(frame.data) * frame.character_us) - elapsed_us
                delay = self._clock.delay(wait_us)
                self._next_delivery = self._loop.call_later(delay, self._deliver)
                return
            self._outgoing.popleft()

    def _hand_over(self, frame: _Transmission, count: int) -> None:
        driven = bytes(
            byte
            for index, byte in enumerate(frame.data[:count])
            if self._is_driven(frame.start_us + index * frame.character_us, frame.character_us)
        )
        frame.data = frame.data[count:]
        frame.start_us += count * frame.character_us
        port = self._speaker or self._ports[0]
        port.write(resample(driven, frame.baud, port.baud() or frame.baud))

    def _is_driven(self, start_us: float, character_us: float) -> bool:
        """A byte gets through if DE is high from its start bit to its stop bit."""
        if not self.uses_driver_enable:
            return True
        for us, level in reversed(self._driver_edges):
            if us < start_us + 0.9 * character_us:
                return level and us <= start_us
        return False
