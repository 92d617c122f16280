"""The ST7789, on the KinCony CO16's panel: true and upright with inversion on and MADCTL 0x68."""

import random
import struct
from functools import cache

from vacgauge.sim.parts.picture import BLACK, Picture

_WIDTH, _HEIGHT = 320, 240
_RESET, _SLEEP_IN, _SLEEP_OUT, _INVERSION_OFF, _INVERSION_ON = 0x01, 0x10, 0x11, 0x20, 0x21
_DISPLAY_OFF, _DISPLAY_ON, _COLUMNS, _ROWS, _WRITE, _WRITE_ON = 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x3C
_ORIENTATION, _PIXEL_FORMAT = 0x36, 0x3A
_MIRROR_Y, _MIRROR_X, _EXCHANGE, _BLUE_FIRST = 0x80, 0x40, 0x20, 0x08
_ARGUMENTS = {_COLUMNS: 4, _ROWS: 4, _ORIENTATION: 1, _PIXEL_FORMAT: 1}


@cache
def _colour(word: int, inverted: bool, blue_first: bool) -> bytes:
    word ^= 0 if inverted else 0xFFFF
    colour = bytes(
        ((word >> 11) * 255 // 31, (word >> 5 & 63) * 255 // 63, (word & 31) * 255 // 31)
    )
    return colour if blue_first else colour[::-1]


class St7789:
    def __init__(self) -> None:
        self.power_on()

    def power_on(self) -> None:
        noise = random.Random(0).randbytes(2 * _WIDTH * _HEIGHT)
        self._ram = memoryview(bytearray(noise)).cast("H")
        self.reset()

    def reset(self) -> None:
        self._awake = self._on = self._inverted = False
        self._values = {
            _COLUMNS: struct.pack(">HH", 0, _HEIGHT - 1),
            _ROWS: struct.pack(">HH", 0, _WIDTH - 1),
            _ORIENTATION: b"\0",
            _PIXEL_FORMAT: b"\x66",
        }
        self._code = self._written = 0
        self._data = b""

    def command(self, code: int) -> None:
        self._code, self._data = code, b""
        if code == _RESET:
            self.reset()
        elif code in (_SLEEP_IN, _SLEEP_OUT):
            self._awake = code == _SLEEP_OUT
        elif code in (_INVERSION_OFF, _INVERSION_ON):
            self._inverted = code == _INVERSION_ON
        elif code in (_DISPLAY_OFF, _DISPLAY_ON):
            self._on = code == _DISPLAY_ON
        elif code == _WRITE:
            self._written = 0

    def data(self, data: bytes) -> None:
        if self._code in (_WRITE, _WRITE_ON):
            self._store(self._words(self._data + data))
        elif needed := _ARGUMENTS.get(self._code):
            self._data = (self._data + data)[:needed]
            if len(self._data) == needed:
                self._values[self._code] = self._data

    def _words(self, data: bytes) -> list[int]:
        """The whole pixels in `data`, in 16 bits each. The rest is kept for the next bytes."""
        size = 2 if self._values[_PIXEL_FORMAT][0] & 7 == 5 else 3
        whole = len(data) - len(data) % size
        self._data = data[whole:]
        if size == 2:
            return list(struct.unpack(f">{whole // 2}H", data[:whole]))
        colours = struct.iter_unpack("3B", data[:whole])
        return [red >> 3 << 11 | green >> 2 << 5 | blue >> 3 for red, green, blue in colours]

    def _store(self, words: list[int]) -> None:
        left, right, top, bottom = struct.unpack(
            ">4H", self._values[_COLUMNS] + self._values[_ROWS]
        )
        width, height = right - left + 1, bottom - top + 1
        if width < 1 or height < 1:
            return
        orientation = self._values[_ORIENTATION][0]
        for index, word in enumerate(words, self._written):
            column, row = left + index % width, top + index // width % height
            x, y = (column, row) if orientation & _EXCHANGE else (row, column)
            if x < _WIDTH and y < _HEIGHT:
                x = _WIDTH - 1 - x if orientation & _MIRROR_Y else x
                y = y if orientation & _MIRROR_X else _HEIGHT - 1 - y
                self._ram[y * _WIDTH + x] = word
        self._written += len(words)

    def picture(self, backlight: bool) -> Picture:
        if not (backlight and self._awake and self._on):
            return Picture(_WIDTH, _HEIGHT, [BLACK] * len(self._ram))
        blue_first = bool(self._values[_ORIENTATION][0] & _BLUE_FIRST)
        return Picture(_WIDTH, _HEIGHT, [_colour(w, self._inverted, blue_first) for w in self._ram])
