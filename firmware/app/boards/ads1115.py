"""The ADS1115, one single-shot conversion at a time, alternating between the two heads."""

from micropython import const

if False:  # types only
    from machine import I2C

_RESULT = const(0)
_CONFIG = const(1)
# The configuration's high byte: start (which reads back as "done"), inputs, range, single shot.
_START = const(0x81)
_SECOND_PAIR = const(0x30)  # A2-A3 in place of A0-A1
# Its low byte: 475 conversions a second (2.3 ms each at the slowest), comparator off.
_RATE = const(0xC3)
_RANGES_MV = (6144, 4096, 2048, 1024, 512, 256)


class Converter:
    def __init__(self, i2c: "I2C", address: int) -> None:
        self._i2c = i2c
        self._address = address
        self._ranges = bytearray(2)
        self._config = bytearray((0, _RATE))
        self._reply = bytearray(2)
        self._converting = -1

    def select_range(self, index: int, volts: float) -> "tuple[float, float, float]":
        """Use the finest range that holds `volts`: (lowest good input, highest, one step)."""
        code = len(_RANGES_MV) - 1
        while code and _RANGES_MV[code] < volts * 1000:
            code -= 1
        self._ranges[index] = code
        step = _RANGES_MV[code] / 32768e3
        return -32766 * step, 32766 * step, step

    def read(self, index: int) -> "int | None":
        """This head's input in microvolts, or None if it was only started. Raises OSError."""
        microvolts = None
        converting, self._converting = self._converting, -1
        if converting == index:
            microvolts = self._collect()
            index ^= 1
        self._config[0] = _START | index * _SECOND_PAIR | self._ranges[index] << 1
        self._i2c.writeto_mem(self._address, _CONFIG, self._config)
        self._converting = index
        return microvolts

    def _collect(self) -> int:
        reply = self._reply
        # A chip that was reset, or has not finished, holds some other result.
        self._i2c.readfrom_mem_into(self._address, _CONFIG, reply)
        if reply != self._config:
            raise OSError("no conversion")
        self._i2c.readfrom_mem_into(self._address, _RESULT, reply)
        # The chip subtracts the odd input, which carries the signal, from the even one.
        counts = 0x8000 - ((reply[0] << 8 | reply[1]) ^ 0x8000)
        return counts * (_RANGES_MV[self._config[0] >> 1 & 7] >> 8) * 125 >> 4
