"""The supervisor's view of shared memory, and of the board's clock."""

import mmap
import os
import tempfile
import time

from vacgauge.sim.board import layout


def ticks_diff(later: int, earlier: int) -> int:
    return (((later - earlier) & layout.TICKS_MASK) ^ layout.TICKS_HALF) - layout.TICKS_HALF


def _nameless_file() -> int:
    if hasattr(os, "memfd_create"):  # conda's Python lacks it
        return os.memfd_create("vacgauge-board")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


class Memory:
    def __init__(self) -> None:
        self.descriptor = _nameless_file()
        os.ftruncate(self.descriptor, layout.SHARED_SIZE)
        self.bytes = mmap.mmap(self.descriptor, layout.SHARED_SIZE)
        self.words = memoryview(self.bytes).cast("i")

    def close(self) -> None:
        self.words.release()
        self.bytes.close()
        os.close(self.descriptor)


class Clock:
    """Board time: microseconds since the supervisor started, less the stalls that were forgiven."""

    def __init__(self, memory: Memory, speed: int) -> None:
        self._words = memory.words
        self._speed = speed
        self._origin = self.host_us()
        self.skipped_s = 0.0

    def host_us(self) -> int:
        return time.monotonic_ns() * self._speed // 1000

    def delay(self, microseconds: float) -> float:
        """A span of board time as a delay for the event loop."""
        return microseconds / 1e6 / self._speed

    def now_us(self) -> int:
        return self.host_us() - self._origin - self._words[layout.LAG_MS] * 1000

    def seconds(self) -> float:
        """For slow things, which `skip` moves on too."""
        return self.now_us() / 1e6 + self.skipped_s

    def ticks(self) -> int:
        return (self.now_us() + self._origin) & layout.TICKS_MASK

    def from_ticks(self, ticks: int) -> int:
        now = self.now_us()
        return now + ticks_diff(ticks, now + self._origin)
