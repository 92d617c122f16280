"""The UART, pin, timer and clock that both slaves run on. None of them waits or allocates.

They keep their state in a list, and reach it through default arguments. Attributes and globals
would crowd MicroPython's small lookup cache, and so make the slave itself slower.

A `Recorder` notes the calls that a slave makes, so that a bare loop can make the same ones.
What that loop costs is taken off the slave's figure.
"""

import time

from micropython import RingIO, const

WAITING = const(0)
WRITTEN = const(1)
LENGTH = const(2)
CALLBACK = const(3)
NOW = const(4)
state = [None, None, None, None, 0]

# One reading of the clock passes 3.5 characters at 9600 baud. That is the fewest turns of its
# spin loops that micropython-modbus can make and still find its frame.
_CLOCK_STEP_US = const(4000)
_ring = RingIO(4096)


class UART:
    IRQ_RXIDLE = 4096

    def __init__(self, *_, **__):
        pass

    def init(self, **_):
        pass

    def irq(self, handler, trigger=0):
        pass

    def any(self, state=state):
        return 1 if state[WAITING] else 0

    def read(self, state=state):
        data, state[WAITING] = state[WAITING], None
        return data

    def readinto(self, buffer, state=state, put=_ring.write, get=_ring.readinto):
        if state[WAITING]:
            put(state[WAITING])
            state[WAITING] = None
        return get(buffer) or None

    def write(self, buffer, length=None, state=state):
        state[WRITTEN], state[LENGTH] = buffer, length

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
    def init(self, mode, period, callback, tick_hz=1000, state=state):
        state[CALLBACK] = callback


class Clock:
    ticks_diff = time.ticks_diff
    ticks_ms = time.ticks_ms

    def ticks_us(self, state=state):
        state[NOW] = now = (state[NOW] + _CLOCK_STEP_US) & 0xFFFFFFF
        return now

    def sleep_us(self, duration):
        pass


class Recorder:
    """Stands in for a stub, and appends (stub, method, arguments, keywords) to `calls`."""

    def __init__(self, stub, calls):
        self._stub, self._calls = stub, calls

    def __getattr__(self, name):
        member = getattr(self._stub, name)
        if not callable(member) or name == "ticks_diff":
            return member

        def record(*arguments, **keywords):
            self._calls.append((self._stub, name, arguments, keywords))
            return member(*arguments, **keywords)

        return record
