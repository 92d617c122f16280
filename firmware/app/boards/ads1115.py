"""The ADS1115, one single-shot conversion at a time, alternating between the two heads."""

from micropython import const

if False:  # types only
    from typing import Any

    from app.boards.i2c_bus import Bus

    # What starts a head's conversion, how that reads back when it is done, and the sixteenths of
    # a microvolt in one count.
    Head = list[Any]

_RESULT = const(0)
_CONFIG = const(1)
# The configuration's high byte: start (which reads back as "done"), inputs, range, single shot.
_START = const(0x81)
_SINGLE_ENDED = const(4)  # the code for A0 against ground; below it are the pairs
# Its low byte: 475 conversions a second (2.3 ms each at the slowest), comparator off.
_RATE = const(0xC3)
_RANGES_MV = (6144, 4096, 2048, 1024, 512, 256)
_CLIPPED = const(16_000_000)  # microvolts that no head gives, so a fault in any range


class Converter:
    """`inputs` holds the chip's code for each head's input."""

    def __init__(self, bus: "Bus", address: int, inputs: bytes) -> None:
        self._bus = bus
        self._i2c = bus.i2c
        self._address = address
        self._inputs = inputs
        self._reply = bytearray(2)
        self._converting: Head | None = None
        self._heads: list[Head] = []
        for index in range(2):
            self._heads.append([bytearray((_CONFIG, 0, _RATE)), bytearray((0, _RATE)), 0])
            self.use_range(index, 0)

    def range_for(self, volts: float) -> "tuple[int, float, float, float]":
        """The finest range that holds `volts`: (its code, lowest good input, highest, one step)."""
        code = len(_RANGES_MV) - 1
        while code and _RANGES_MV[code] < volts * 1000:
            code -= 1
        step = _RANGES_MV[code] / 32768e3
        return code, -32766 * step, 32766 * step, step

    def use_range(self, index: int, code: int) -> None:
        head = self._heads[index]
        config = _START | self._inputs[index] << 4 | code << 1
        # Of a pair, the chip subtracts the odd input, which carries the signal, from the even one.
        scale = (_RANGES_MV[code] >> 8) * (125 if self._inputs[index] & _SINGLE_ENDED else -125)
        if scale != head[2]:
            self._converting = None
            head[0][1] = head[1][0] = config
            head[2] = scale

    def read(self, index: int) -> "int | None":
        """This head's input in microvolts, or None if it was only started. Raises OSError."""
        head = self._heads[index]
        if head is not self._converting:
            return self._start(head)
        self._converting = None
        reply = self._reply
        # The chip still points at its configuration. One that was reset, or has not finished,
        # answers something else, and holds some other result.
        self._i2c.readfrom_into(self._address, reply)
        if reply != head[1]:
            raise OSError
        self._i2c.readfrom_mem_into(self._address, _RESULT, reply)
        following = self._heads[index ^ 1]
        self._i2c.writeto(self._address, following[0])  # `writeto_mem` would allocate.
        self._converting = following
        counts: int = (reply[0] ^ 0x80) << 8 | reply[1]  # from the lower rail
        return (counts - 0x8000) * head[2] >> 4 if 0 < counts < 0xFFFF else _CLIPPED

    def _start(self, head: "Head") -> "int | None":
        """Every failure leads here, so only this has to mind a stuck bus."""
        self._converting = None
        if not self._bus.transfer(self._address, head[0]):
            raise OSError
        self._converting = head
        return None
