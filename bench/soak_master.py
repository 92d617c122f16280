"""The soak's PLC. Raw frames, because a client library waits in host time between requests."""

import math
import os
import select
import struct
import time

import serial
from pymodbus.framer import FramerRTU

from bench.full_board import BAUD
from vacgauge.sim import VirtualBoard

# In host time, so that only a reply that never comes counts as lost.
_TIMEOUT_S = 2
_SILENCE_S = 1750e-6


def _framed(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


_POLL = _framed(struct.pack(">2B2H", 1, 3, 3000, 4))
_WRITE_HEAD = struct.pack(">2B2H", 1, 16, 3010, 2)


class Master:
    def __init__(self, board: VirtualBoard) -> None:
        self.polls = self.faulted = self.writes = 0
        self.failures: list[str] = []
        self.pressures = (math.nan, math.nan)
        self._port = serial.Serial(str(board.rs485), BAUD)
        self._silence_s = _SILENCE_S / board.options.speed
        self._free_at = 0.0

    def close(self) -> None:
        self._port.close()

    def poll(self) -> None:
        self.polls += 1
        reply = self._exchange(_POLL, 13)
        if reply != _framed(b"\x01\x03\x08" + reply[3:11]):
            self.failures.append(f"poll {self.polls} got {reply.hex(' ') or 'no reply'}")
            return
        self.pressures = struct.unpack_from(">2f", reply, 3)
        self.faulted += any(map(math.isnan, self.pressures))
        if any(value < 0.99e-4 or value > 1010 for value in self.pressures):
            self.failures.append(f"poll {self.polls} read {self.pressures}, outside the tables")

    def write_limit(self) -> None:
        """A new value each time, so that each write is saved."""
        self.writes += 1
        request = _framed(_WRITE_HEAD + struct.pack(">Bf", 4, 10 + self.writes % 80))
        self._expect(request, _framed(_WRITE_HEAD))

    def share_the_line(self) -> None:
        """One frame for each of the other counters: refused, broadcast, foreign and garbled."""
        self._expect(_framed(struct.pack(">2B2H", 1, 3, 2000, 2)), _framed(b"\x01\x83\x02"))
        broadcast = _framed(struct.pack(">2B2H", 0, 6, 3100, 0))
        for frame in (broadcast, _framed(b"\x02" + _POLL[1:6]), _POLL[:-1] + b"?"):
            self._exchange(frame, 0)
            self._free_at += 100 * self._silence_s

    def _expect(self, request: bytes, expected: bytes) -> None:
        if (reply := self._exchange(request, len(expected))) != expected:
            self.failures.append(f"{request.hex(' ')} got {reply.hex(' ') or 'no reply'}")

    def _exchange(self, request: bytes, reply_length: int) -> bytes:
        line = self._port.fileno()
        time.sleep(max(0, self._free_at - time.monotonic()))
        os.write(line, request)
        reply = b""
        while len(reply) < reply_length and select.select([line], [], [], _TIMEOUT_S)[0]:
            reply += os.read(line, 256)
        self._free_at = time.monotonic() + self._silence_s
        return reply
