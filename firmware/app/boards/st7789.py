"""An ST7789 of 320 by 240 dots on SPI, which shows the picture of 128 by 64 enlarged."""

import asyncio
import struct

from framebuf import MONO_VLSB, RGB565, FrameBuffer
from machine import SPI, Pin
from micropython import const

if False:  # types only
    from collections.abc import Sequence

_WIDTH = const(320)
_HEIGHT = const(240)
_ROW_HEIGHT = const(28)
_MARGIN = const((_HEIGHT - 8 * _ROW_HEIGHT) // 2)
_SETTLE_MS = const(130)  # after a reset, and after waking

_WAKE = const(0x11)
_NORMAL_MODE = const(0x13)
_INVERT = const(0x21)  # These panels show their colours inverted without it.
_DISPLAY_OFF = const(0x28)
_DISPLAY_ON = const(0x29)
_COLUMNS = const(0x2A)
_LINES = const(0x2B)
_WRITE = const(0x2C)
_ORIENTATION = const(0x36)
_PIXEL_FORMAT = const(0x3A)


class Display:
    """Each transfer is one line of dots, 0.26 ms, and a sample or a reply can come between two."""

    def __init__(self, pins: "Sequence[int]", flipped: bool) -> None:
        clock, data, select, is_data, reset, backlight = pins
        self._select = Pin(select, Pin.OUT, value=1)
        self._is_data = Pin(is_data, Pin.OUT, value=1)
        self._reset = Pin(reset, Pin.OUT, value=0)
        self._backlight = Pin(backlight, Pin.OUT, value=0)
        self._spi = SPI(2, baudrate=20_000_000, sck=Pin(clock), mosi=Pin(data), miso=None)
        self._orientation = b"\xa8" if flipped else b"\x68"  # landscape, blue first
        self._widened = bytearray(_WIDTH)
        self._line = bytearray(2 * _WIDTH)
        self._colours = bytearray(4)
        self._awake = False

    async def prepare(self) -> bool:
        """Set it up, without switching it on or off. It has no way to answer."""
        if not self._awake:
            self._reset.value(1)
            await asyncio.sleep_ms(_SETTLE_MS)
            self._awake = True
        self._command(_WAKE)
        await asyncio.sleep_ms(_SETTLE_MS)
        self._command(_PIXEL_FORMAT, b"\x55")  # 16 bits
        self._command(_ORIENTATION, self._orientation)
        self._command(_INVERT)
        self._command(_NORMAL_MODE)
        black = bytes(len(self._line))
        for top in (0, _HEIGHT - _MARGIN):
            self._begin(top, _MARGIN)
            for _ in range(_MARGIN):
                self._spi.write(black)
            self._select.value(1)
        return True

    def draw(self, row: int, columns: bytearray, colour: int) -> bool:
        """One of eight rows: 128 columns of eight dots, the top one in bit 0. RGB565 colour."""
        widened = self._widened
        for x in range(_WIDTH):
            widened[x] = columns[x * 2 // 5]
        struct.pack_into(">H", self._colours, 2, colour)
        palette = FrameBuffer(self._colours, 2, 1, RGB565)
        source = FrameBuffer(widened, _WIDTH, 8, MONO_VLSB)
        line = FrameBuffer(self._line, _WIDTH, 1, RGB565)
        self._begin(_MARGIN + row * _ROW_HEIGHT, _ROW_HEIGHT)
        for y in range(8):
            line.blit(source, 0, -y, -1, palette)
            for _ in range(3 + y % 2):
                self._spi.write(self._line)
        self._select.value(1)
        return True

    def light(self, on: bool) -> None:
        self._command(_DISPLAY_ON if on else _DISPLAY_OFF)
        self._backlight.value(on)

    def _begin(self, top: int, lines: int) -> None:
        """Leave the display selected, and waiting for the dots of these lines."""
        self._command(_COLUMNS, struct.pack(">2H", 0, _WIDTH - 1))
        self._command(_LINES, struct.pack(">2H", top, top + lines - 1))
        self._open(_WRITE)

    def _command(self, code: int, data: bytes = b"") -> None:
        self._open(code)
        if data:
            self._spi.write(data)
        self._select.value(1)

    def _open(self, code: int) -> None:
        self._select.value(0)
        self._is_data.value(0)
        self._spi.write(bytes((code,)))
        self._is_data.value(1)
