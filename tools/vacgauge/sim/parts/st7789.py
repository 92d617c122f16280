"""The ST7789, on the KinCony CO16's panel: true and upright with inversion on and MADCTL 0x68."""

import random
import struct
from array import array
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
        self._ram = array("H", noise)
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

    def _words(self, data: bytes) -> "array[int]":
        """The whole pixels in `data`, in 16 bits each. The rest is kept for the next bytes."""
        size = 2 if self._values[_PIXEL_FORMAT][0] & 7 == 5 else 3
        whole = len(data) - len(data) % size
        self._data = data[whole:]
        if size == 2:
            words = array("H", data[:whole])
            words.byteswap()
            return words
        colours = struct.iter_unpack("3B", data[:whole])
        return array("H", (r >> 3 << 11 | g >> 2 << 5 | b >> 3 for r, g, b in colours))

    def _store(self, words: "array[int]") -> None:
        left, right, top, bottom = struct.unpack(
            ">4H", self._values[_COLUMNS] + self._values[_ROWS]
        )
        width, height = right - left + 1, bottom - top + 1
        if width < 1 or height < 1:
            return
        while words:
            row, column = divmod(self._written, width)
            run, words = words[: width - column], words[width - column :]
            self._store_run(left + column, top + row % height, run)
            self._written += len(run)

    def _store_run(self, column: int, row: int, words: "array[int]") -> None:
        """Pixels that follow each other in a row of the window. Those off the panel are lost."""
        orientation = self._values[_ORIENTATION][0]
        columns, rows = (_WIDTH, _HEIGHT) if orientation & _EXCHANGE else (_HEIGHT, _WIDTH)
        if column >= columns or row >= rows:
            return
        words = words[: columns - column]
        first, last = self._place(column, row), self._place(column + len(words) - 1, row)
        step = 1 if orientation & _EXCHANGE else _WIDTH
        self._ram[min(first, last) : max(first, last) + 1 : step] = (
            words if first < last else words[::-1]
        )

    def _place(self, column: int, row: int) -> int:
        orientation = self._values[_ORIENTATION][0]
        x, y = (column, row) if orientation & _EXCHANGE else (row, column)
        x = _WIDTH - 1 - x if orientation & _MIRROR_Y else x
        y = y if orientation & _MIRROR_X else _HEIGHT - 1 - y
        return y * _WIDTH + x

    def picture(self, backlight: bool) -> Picture:
        if not (backlight and self._awake and self._on):
            return Picture(_WIDTH, _HEIGHT, [BLACK] * len(self._ram))
        blue_first = bool(self._values[_ORIENTATION][0] & _BLUE_FIRST)
        return Picture(_WIDTH, _HEIGHT, [_colour(w, self._inverted, blue_first) for w in self._ram])
