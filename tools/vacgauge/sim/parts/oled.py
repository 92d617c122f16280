"""The SSD1306 and the SH1106, on modules of 128 by 64 dots."""

import random
from collections.abc import Mapping
from typing import ClassVar

from vacgauge.sim.parts.picture import BLACK, WHITE, Picture

_WIDTH, _HEIGHT, _PAGES = 128, 64, 8
_IS_DATA, _ONE_BYTE = 0x40, 0x80
_HORIZONTAL, _VERTICAL, _BY_PAGE = 0, 1, 2
# Commands whose lowest bit is a switch.
_MIRRORED, _ALL_LIT, _INVERTED, _ON = 0xA0, 0xA4, 0xA6, 0xAE
_MULTIPLEX, _OFFSET = 0xA8, 0xD3
_SHARED_ARGUMENTS = dict.fromkeys((0x81, _MULTIPLEX, _OFFSET, 0xD5, 0xD9, 0xDA, 0xDB, 0xAD), 1)


class Sh1106:
    """It has 132 columns, of which the glass shows the middle, and is written page by page."""

    _COLUMNS = 132
    _ARGUMENTS: ClassVar[Mapping[int, int]] = _SHARED_ARGUMENTS

    def __init__(self) -> None:
        self.power_on()

    def power_on(self) -> None:
        self._ram = bytearray(random.Random(0).randbytes(_PAGES * self._COLUMNS))
        self._column = self._page = self._first_line = 0
        self._switches = dict.fromkeys((_MIRRORED, _ALL_LIT, _INVERTED, _ON), False)
        self._scans_upwards = False
        self._values = {_MULTIPLEX: 63, _OFFSET: 0, 0xAD: 0x8B}
        self._command = bytearray()

    def write(self, data: bytes) -> None:
        while len(data) > 1:
            end = 2 if data[0] & _ONE_BYTE else len(data)
            take = self._store if data[0] & _IS_DATA else self._collect
            for byte in data[1:end]:
                take(byte)
            data = data[end:]

    def reply(self) -> bytes:
        return b"\0" if self._switches[_ON] else b"\x40"

    def _collect(self, byte: int) -> None:
        self._command.append(byte)
        code, *arguments = self._command
        if len(arguments) == self._ARGUMENTS.get(code, 0):
            self._command.clear()
            self._obey(code, arguments)

    def _obey(self, code: int, arguments: list[int]) -> None:
        if arguments:
            self._values[code] = arguments[0]
        elif code < 0x10:
            self._column = self._column & 0xF0 | code
        elif code < 0x20:
            self._column = self._column & 15 | (code & 15) << 4
        elif 0x40 <= code < 0x80:
            self._first_line = code & 63
        elif 0xB0 <= code < 0xB8:
            self._page = code & 7
        elif 0xC0 <= code < 0xD0:
            self._scans_upwards = bool(code & 8)
        elif code & ~1 in self._switches:
            self._switches[code & ~1] = bool(code & 1)

    def _store(self, byte: int) -> None:
        if self._column < self._COLUMNS:
            self._ram[self._page * self._COLUMNS + self._column] = byte
        self._advance()

    def _advance(self) -> None:
        self._column = min(self._column + 1, self._COLUMNS)

    def _has_high_voltage(self) -> bool:
        return bool(self._values[0xAD] & 1)

    def _is_lit(self, x: int, y: int) -> bool:
        # The usual modules are upright with both directions reversed.
        column = (self._COLUMNS - _WIDTH) // 2 + (x if self._switches[_MIRRORED] else 127 - x)
        row = y if self._scans_upwards else 63 - y
        if row > self._values[_MULTIPLEX]:
            return False
        line = (row + self._first_line + self._values[_OFFSET]) % _HEIGHT
        dot = bool(self._ram[line // 8 * self._COLUMNS + column] >> line % 8 & 1)
        return self._switches[_ALL_LIT] or dot != self._switches[_INVERTED]

    def picture(self) -> Picture:
        on = self._switches[_ON] and self._has_high_voltage()
        dots = (on and self._is_lit(x, y) for y in range(_HEIGHT) for x in range(_WIDTH))
        return Picture(_WIDTH, _HEIGHT, [WHITE if dot else BLACK for dot in dots])


class Ssd1306(Sh1106):
    """It adds windows, and a charge pump that starts switched off."""

    _COLUMNS = 128
    _MODE, _COLUMN_RANGE, _PAGE_RANGE, _CHARGE_PUMP = 0x20, 0x21, 0x22, 0x8D
    _SCROLLING: ClassVar[Mapping[int, int]] = {0x26: 6, 0x27: 6, 0x29: 5, 0x2A: 5, 0xA3: 2}
    _ARGUMENTS: ClassVar[Mapping[int, int]] = {
        **_SHARED_ARGUMENTS,
        **_SCROLLING,
        **{_MODE: 1, _COLUMN_RANGE: 2, _PAGE_RANGE: 2, _CHARGE_PUMP: 1},
    }

    def power_on(self) -> None:
        super().power_on()
        self._values |= {self._MODE: _BY_PAGE, self._CHARGE_PUMP: 0x10}
        self._columns, self._pages = (0, _WIDTH - 1), (0, _PAGES - 1)

    def _obey(self, code: int, arguments: list[int]) -> None:
        by_page = self._values[self._MODE] == _BY_PAGE
        if code == self._COLUMN_RANGE and not by_page:
            self._column, _ = self._columns = arguments[0] & 127, arguments[1] & 127
        elif code == self._PAGE_RANGE and not by_page:
            self._page, _ = self._pages = arguments[0] & 7, arguments[1] & 7
        elif by_page or not (code < 0x20 or 0xB0 <= code < 0xB8):
            super()._obey(code, arguments)

    def _advance(self) -> None:
        mode = self._values[self._MODE]
        column_ends, page_ends = self._column >= self._columns[1], self._page >= self._pages[1]
        if mode != _VERTICAL or page_ends:
            self._column = self._columns[0] if column_ends else self._column + 1
        if mode == _VERTICAL or (mode == _HORIZONTAL and column_ends):
            self._page = self._pages[0] if page_ends else self._page + 1

    def _has_high_voltage(self) -> bool:
        return bool(self._values[self._CHARGE_PUMP] & 4)
