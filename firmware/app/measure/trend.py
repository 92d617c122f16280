"""The last ten minutes of both channels, one value a second."""

from array import array

from micropython import const

from app.measure.channel import FAULT

if False:  # types only
    from collections.abc import Iterator

    from app.measure.channel import Channel

_SECONDS = const(600)
_NO_VALUE = const(-0x8000)
_SHIFT = const(13)  # Levels in 16 bits, to 0.14 %.


class Trend:
    def __init__(self) -> None:
        self._values = array("h", range(2 * _SECONDS))
        self._next = self._count = 0

    def add(self, channels: "list[Channel]") -> None:
        at = 2 * self._next
        for channel in channels:
            rounded = (channel.level >> _SHIFT - 1) + 1 >> 1
            self._values[at] = _NO_VALUE if channel.status == FAULT else rounded
            at += 1
        self._next = (self._next + 1) % _SECONDS
        self._count = min(self._count + 1, _SECONDS)

    def values(self, index: int) -> "Iterator[int | None]":
        """1000 * log10(mbar), oldest first; None for a fault."""
        for second in range(self._next - self._count, self._next):
            value = self._values[second % _SECONDS * 2 + index]
            # 1000 * log10(2) / 512 is 9633 / 16384.
            yield None if value == _NO_VALUE else value * 9633 + 8192 >> 14
