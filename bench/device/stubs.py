"""The UART, pin, timer and clock that both slaves run on. None of them waits or allocates.

A `Recorder` notes the calls that a slave makes, so that a bare loop can make the same ones.
What that loop costs is taken off the slave's figure.
"""

import time

from micropython import RingIO

# One reading of the clock passes 3.5 characters at 9600 baud. That is the fewest turns of its
# spin loops that micropython-modbus can make and still find its frame.
_CLOCK_STEP_US = 4000


class UART:
    IRQ_RXIDLE = 4096

    def __init__(self, *_, **__):
        self.waiting = self.handler = self.written = None
        self.length = None
        self._ring = RingIO(4096)

    def init(self, **_):
        pass

    def irq(self, handler, trigger=0):
        self.handler = handler

    def any(self):
        return 1 if self.waiting else 0

    def read(self):
        data, self.waiting = self.waiting, None
        return data

    def readinto(self, buffer):
        if self.waiting:
            self._ring.write(self.waiting)
            self.waiting = None
        return self._ring.readinto(buffer) or None

    def write(self, buffer, length=None):
        self.written, self.length = buffer, length

    def flush(self):
        pass

    def txdone(self):
        return False


class Pin:
    OUT = 1

    def __init__(self, *_, **__):
        pass

    def value(self, level):
        pass

    def on(self):
        pass

    def off(self):
        pass


class Timer:
    def init(self, mode, period, callback, tick_hz=1000):
        pass


class Clock:
    now = 0
    ticks_diff = time.ticks_diff
    ticks_ms = time.ticks_ms

    def ticks_us(self):
        self.now = now = (self.now + _CLOCK_STEP_US) & 0xFFFFFFF
        return now

    def sleep_us(self, duration):
        pass


class Recorder:
    """Stands in for a stub, and appends (stub, method, arguments, keywords) to `calls`."""

    def __init__(self, stub, calls):
        self._stub, self._calls = stub, calls

    def __getattr__(self, name):
        member = getattr(self._stub, name)
        if not callable(member) or name in ("ticks_diff", "handler"):
            return member

        def record(*arguments, **keywords):
            self._calls.append((self._stub, name, arguments, keywords))
            return member(*arguments, **keywords)

        return record
