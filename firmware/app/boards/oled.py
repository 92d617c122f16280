"""An SSD1306 or SH1106 of 128 by 64 dots on I2C. Both are driven page by page."""

from micropython import const

if False:  # types only
    from app.boards.i2c_bus import Bus

ADDRESS = 0x3C
OFF = b"\x00\xae"  # A first byte of 0 announces commands, and 0x40 data.
# One piece holds the bus for 0.4 ms at 400 kHz, and a sample or a reply can come between two.
_PIECE = const(16)
# Clock, 64 lines, no offset, first line 0, their pins, contrast, show the RAM, not inverse.
_COMMON = b"\x00\xd5\x80\xa8\x3f\xd3\x00\x40\xda\x12\x81\x7f\xa4\xa6"
_SSD1306 = b"\x8d\x14\xd9\xf1\x20\x02\x2e"  # charge pump, precharge, page mode, no scrolling
_SH1106 = b"\xad\x8b"  # converter on


class Display:
    def __init__(self, bus: "Bus", sh1106: bool, flipped: bool) -> None:
        self._bus = bus
        direction = b"\xa0\xc0" if flipped else b"\xa1\xc8"
        self._set_up = direction + (_SH1106 if sh1106 else _SSD1306)
        self._first_column = 2 if sh1106 else 0  # Its RAM is 132 dots wide.
        self._piece = bytearray(b"\x40" * (1 + _PIECE))

    async def prepare(self) -> bool:
        """Set it up, without switching it on or off. False if it does not answer."""
        return self._send(_COMMON) and self._send(b"\x00" + self._set_up)

    def draw(self, row: int, columns: bytearray, colour: int) -> bool:
        """One of eight rows: 128 columns of eight dots, the top one in bit 0."""
        if not self._send(bytes((0, 0xB0 + row, self._first_column, 0x10))):
            return False
        for at in range(0, len(columns), _PIECE):
            self._piece[1:] = columns[at : at + _PIECE]
            if not self._send(self._piece):
                return False
        return True

    def light(self, on: bool) -> None:
        self._send(b"\x00\xaf" if on else OFF)

    def _send(self, message: "bytes | bytearray") -> bool:
        return self._bus.transfer(ADDRESS, message)
