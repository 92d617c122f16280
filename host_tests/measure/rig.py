"""The real store, meter and switching on MicroPython, with a stepped clock and stub hardware.

The stubs allocate nothing, so that the meter can run under heap_lock.
"""

import math
import struct
import sys

_LAST_TICK = 0x3FFFFFFF  # One more would allocate on a 32-bit build.
_RANGES_MV = (6144, 4096, 2048, 1024, 512, 256)


class Clock:
    now = _LAST_TICK - 3000  # Every longer scenario crosses the wrap.

    def __init__(self):
        # Before MicroPython 1.29, "from time import" finds attributes but no methods.
        for name in ("ticks_ms", "ticks_add", "ticks_diff"):
            setattr(self, name, getattr(self, name))

    def ticks_ms(self):
        return self.now

    def ticks_add(self, ticks, delta):
        return ticks + delta if delta <= _LAST_TICK - ticks else ticks - _LAST_TICK + delta - 1

    def ticks_diff(self, later, earlier):
        difference = later - earlier & _LAST_TICK
        return difference if difference < 1 << 29 else difference - _LAST_TICK - 1


import asyncio  # noqa: E402  (It needs the real clock.)

clock = sys.modules["time"] = Clock()

from app.errors import Refusal  # noqa: E402
from app.measure.meter import Meter  # noqa: E402
from app.measure.reading import STATUS_NAMES  # noqa: E402
from app.settings.store import Store  # noqa: E402
from app.switching.opening import open_contacts  # noqa: E402


class Timer:
    callback = None
    left_ms = 0

    def init(self, mode, period, tick_hz, callback):
        self.left_ms, self.callback = -(-period * 1000 // tick_hz), callback

    def deinit(self):
        self.callback = None


class Pin:
    level = False
    closings = 0

    def __call__(self, level):
        self.closings += level and not self.level
        self.level = level


class Converter:
    """With an ADS1115's steps and rails. `inputs` are microvolts."""

    def __init__(self):
        self.inputs = [0, 0]
        self.failures = 0  # reads still to fail; negative for all
        self._codes = [0, 0]

    def range_for(self, volts):
        code = max([0] + [code for code, top in enumerate(_RANGES_MV) if top >= volts * 1000])
        step = _RANGES_MV[code] / 32768e3
        return code, -32766 * step, 32766 * step, step

    def use_range(self, index, code):
        self._codes[index] = code

    def read(self, index):
        if self.failures:
            self.failures -= 1
            raise OSError(19)
        sixteenths = _RANGES_MV[self._codes[index]] // 256 * 125
        counts = (self.inputs[index] * 16 + sixteenths // 2) // sixteenths
        return counts * sixteenths >> 4 if -32768 < counts < 32767 else 16_000_000


class Events:
    errors = 0

    def __init__(self):
        self.counts = [0] * 48

    def add(self, code, detail=""):
        self.counts[code] += 1

    def set(self, code, active, detail=""):
        bit = 1 << code - 17
        self.counts[code] += active and not self.errors & bit
        self.errors = self.errors | bit if active else self.errors & ~bit


class Rig:
    """Also stands in for the hardware. Keywords are settings of channel 1."""

    sound = True
    millivolts = None

    def __init__(self, settings=None, **channel_settings):
        self.outputs = self.relays = [Pin() for _ in range(7)]
        self.timer, self.converter, self.events = Timer(), Converter(), Events()
        self.store = Store(sys.argv[-1], "rig")
        self.store.reset()
        self.set(settings, **channel_settings)
        self.restart()
        self.volts(8.5, 0)
        self.volts(8.5, 1)

    def restart(self):
        self.store = Store(sys.argv[-1], "rig")
        self.meter = Meter(2, self.converter, self.timer, self.events)
        for pin in self.outputs:
            pin(False)
        self.contacts = open_contacts(self, self.store, self.events, self.meter)
        self.channel = self.meter.channels[0]
        self.meter.start()
        self._until_tick = 50

    def analog(self, millivolts):
        self.millivolts = millivolts

    def set(self, settings=None, **channel_settings):
        changes = {"ch1." + key: value for key, value in channel_settings.items()}
        changes.update(settings or {})
        self.store.update(changes)

    def upload(self, points):
        from vacuum import stored_table
        from vacuum.table import Table

        name = stored_table.write(self.store.folder, Table(points))
        self.store.update({"ch1.table": name, "ch1.gauge": "custom"}, internal=True)

    def volts(self, volts, index=0):
        self.converter.inputs[index] = round(volts * 1e6 / self.store[f"ch{index + 1}.divider"])

    def stall(self, ms):
        """Time passes, but neither callbacks nor tasks run."""
        clock.now = clock.ticks_add(clock.now, ms)
        self.timer.left_ms -= ms

    def run(self, ms, tasks=True):
        timer = self.timer
        for _ in range(ms):
            self.stall(1)
            if timer.callback and timer.left_ms <= 0:
                callback, timer.callback = timer.callback, None
                callback(timer)
            self._until_tick -= tasks
            if not self._until_tick:
                self._until_tick = 50
                self.meter.tick()
                self.contacts.tick()

    def hold_at(self, volts, ms=200):
        """Hold head 1 there, and return what it then reads."""
        self.volts(volts)
        self.run(ms)
        return self.reading()

    def sweep(self, start, end, ms=300, stall_at=-1):
        """Head 1's input goes from one voltage to another with a 10 ms time constant."""
        for elapsed in range(ms):
            self.volts(end + (start - end) * math.exp(-elapsed / 10))
            self.run(1)
            if elapsed == stall_at:
                self.stall(400)
                self.volts(end)
                return self.run(ms)

    def reading(self, index=0):
        """[pressure as on the bus or None, status, relay pin]"""
        pressure = struct.unpack(">2f", self.meter.packed)[index]
        status = STATUS_NAMES[self.meter.channels[index].status]
        return [None if math.isnan(pressure) else pressure, status, self.relays[index].level]

    def calibrate(self, action, reference=None, meanwhile=None):
        """The result, or the refusal's number. `meanwhile(n)` runs at each of its waits."""
        from app.measure import calibration

        rig = self

        class Sleep:
            count = 0

            async def sleep_ms(self, ms):
                self.count += 1
                if meanwhile:
                    meanwhile(self.count)
                rig.run(ms)

        calibration.asyncio = Sleep()
        job = calibration.calibrate(self.channel, 0, self.store, self.events, action, reference)
        try:
            return asyncio.run(job)
        except Refusal as refusal:
            return refusal.reason
