"""One head: from the converter's microvolts to a pressure and a relay.

Functions on the path of a sample are kept short. MicroPython takes a frame of more than eleven
words from the heap, and searching a fragmented heap costs more than the arithmetic.
"""

from micropython import const

from vacuum import level
from vacuum.fixed import ONE, multiply
from vacuum.relay import RelayRule

if False:  # types only
    from machine import Pin

    from vacuum.table import Table

OK = const(0)
UNDER = const(1)
OVER = const(2)
FAULT = const(3)

NAN = b"\x7f\xc0\x00\x00"
# A head that is being plugged in sweeps through its range. Filtered, that would linger as a
# false vacuum for long enough to close a relay.
_UNFILTERED_MS = const(100)
_TIME_CONSTANTS = const(5)  # in the response time, which covers 99 % of a step


class Channel:
    """`app.measure.setup` works out its constants from the settings."""

    def __init__(self, pin: "Pin", packed: bytearray, at: int) -> None:
        self.table: Table | None = None
        self.rule = RelayRule()
        self.divider = self.gain = ONE
        self.offset = self.filter_ms = self.gas = self.unit = self.step = 0
        # Pairs of signals: what the converter can read, what a working head gives within that,
        # and the gauge's range after calibration, times `sign`.
        self.readable = self.alive = self.in_range = (0, 0)
        self.sign = 1
        # The range's ends as floats, low and high in the unit and then in mbar, so that a
        # reading of 1000 is not sent as 999.999.
        self.ends = b""

        self.input: int | None = None  # at the converter
        self.signal = 0  # at the head, unfiltered
        self.level = 0
        self.status: int = FAULT
        self.relay = False
        self.good_ms = 0
        self.calibrating = False
        self._filtered = 0  # in sixteenths
        self._end = -1
        self._pin = pin
        self._packed = packed
        self._at = at
        self._fail()

    def take(self, microvolts: "int | None", elapsed_ms: int) -> None:
        """Act on a sample, or on None when there is none to be had. Allocates nothing."""
        self.input = microvolts
        if microvolts is None:
            return self._fail()
        self.signal = multiply(microvolts, self.divider)
        if not self.table or not self.alive[0] < self.signal < self.alive[1]:
            return self._fail()
        self._filter(elapsed_ms)
        self._look_up(self.table)
        self.rule.update(self.level, elapsed_ms)
        self._publish()

    def write(self, buffer: bytearray, at: int, in_mbar: bool = False) -> None:
        """The pressure as a big-endian float; NaN on a fault."""
        if self.status == FAULT:
            _copy(buffer, at, NAN, 0)
        elif self._end >= 0:
            _copy(buffer, at, self.ends, self._end + 8 * in_mbar)
        else:
            level.write(buffer, at, self.level if in_mbar else self.level + self.unit)

    def microvolts(self) -> "int | None":
        """The head's output before calibration, filtered unless it is at fault."""
        if self.input is None:
            return None
        return self.signal if self.status == FAULT else self._filtered >> 4

    def volts(self) -> "float | None":
        microvolts = self.microvolts()
        return None if microvolts is None else round(microvolts / 10) / 1e5

    def mbar(self) -> "float | None":
        return None if self.status == FAULT else level.to_mbar(self.level)

    def _filter(self, elapsed_ms: int) -> None:
        gap = (self.signal << 4) - self._filtered
        if self.good_ms < _UNFILTERED_MS:
            self.good_ms += min(elapsed_ms, 20)
            self._filtered += gap
        elif elapsed_ms:
            weight = elapsed_ms * _TIME_CONSTANTS
            total = weight + self.filter_ms
            self._filtered += gap // total * weight + gap % total * weight // total

    def _look_up(self, table: "Table") -> None:
        signal = self._filtered >> 4
        if self.gain != ONE:
            signal = multiply(signal, self.gain)
        signal += self.offset
        reading = table.level_at(signal)
        self._end = 0 if reading == table.levels[0] else 4 if reading == table.levels[-1] else -1
        self.level = reading + self.gas
        signal *= self.sign
        low, high = self.in_range
        self.status = UNDER if signal < low else OVER if signal > high else OK

    def _fail(self) -> None:
        self.status = FAULT
        self.good_ms = 0
        self.rule.release()
        self._publish()

    def _publish(self) -> None:
        self.relay = self.rule.closed
        self._pin.value(self.relay)
        self.write(self._packed, self._at)


def _copy(buffer: bytearray, at: int, source: bytes, start: int) -> None:
    # No loop: a callback can run at any jump, and must not see half of a value.
    buffer[at] = source[start]
    buffer[at + 1] = source[start + 1]
    buffer[at + 2] = source[start + 2]
    buffer[at + 3] = source[start + 3]
