"""The real meter, store and event log on MicroPython, with a stepped clock and stub hardware.

The stubs allocate nothing, so that the meter can run under heap_lock.
"""

import asyncio
import math
import struct
import sys

_LAST_TICK = 0x3FFFFFFF  # One more would allocate on a 32-bit build.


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

    def value(self, level):
        self.closings += level and not self.level
        self.level = level


class Ads1115:
    """Converts at the moment it is started. `inputs` are microvolts on A1 and A3."""

    def __init__(self):
        self.inputs = [0, 0]
        self.failures = 0  # transfers still to fail; negative for all
        self.transfers = 0
        self.config = bytearray(b"\x85\x83")
        self.result = 0

    def _transfer(self):
        self.transfers += 1
        if self.failures:
            self.failures -= 1
            raise OSError(19)

    def writeto_mem(self, address, register, data):
        self._transfer()
        assert address == 0x48 and register == 1 and data[0] & 0x81 == 0x81
        self.config[0], self.config[1] = data[0], data[1]
        head = (0, None, None, 1)[data[0] >> 4 & 7]
        step_times_16 = (3000, 2000, 1000, 500, 250, 125)[data[0] >> 1 & 7]
        counts = (step_times_16 // 2 - self.inputs[head] * 16) // step_times_16
        self.result = min(max(counts, -32768), 32767)

    def readfrom_mem_into(self, address, register, data):
        self._transfer()
        data[0] = self.config[0] if register else self.result >> 8 & 0xFF
        data[1] = self.config[1] if register else self.result & 0xFF


class Adc:
    def __init__(self, inputs, index):
        self._inputs, self._index = inputs, index

    def read_uv(self):
        return min(max(self._inputs[self._index] // 1000, 142), 3139) * 1000


class Rig:
    """Stands in for the controller and its hardware. Keywords are settings of channel 1."""

    def __init__(self, settings=None, **channel_settings):
        self.clock = sys.modules["time"] = Clock()
        sys.modules.pop("app.measure.meter", None)
        from app.events import Events
        from app.measure.meter import Meter
        from app.settings.store import Store
        from app.system import Hold

        self.hardware = self
        self.relays = [Pin(), Pin()]
        self.measure_timer = Timer()
        self.ads = self.i2c = Ads1115()
        self.adcs = [Adc(self.ads.inputs, 0), Adc(self.ads.inputs, 1)]
        self.hold = Hold()
        self.store = Store(sys.argv[-1], "rig")
        self.store.reset()
        self.events = Events(sys.argv[-1], self.hold)
        self.set(settings, **channel_settings)
        self.meter = Meter(self)
        self.channel = self.meter.channels[0]
        self.meter.start()
        self._until_tick = 50
        self.volts(8.5, 0)
        self.volts(8.5, 1)

    def set(self, settings=None, **channel_settings):
        changes = {"ch1." + key: value for key, value in channel_settings.items()}
        changes.update(settings or {})
        self.store.update(changes)

    def upload(self, points):
        from app.measure import tables
        from vacuum.table import Table

        name = tables.write(self, Table(points))
        self.store.update({"ch1.table": name, "ch1.gauge": "custom"}, internal=True)

    def volts(self, volts, index=0):
        self.ads.inputs[index] = round(volts * 1e6 / self.store[f"ch{index + 1}.divider"])

    def stall(self, ms):
        """Time passes, but neither callbacks nor tasks run."""
        self.clock.now = self.clock.ticks_add(self.clock.now, ms)
        self.measure_timer.left_ms -= ms

    def run(self, ms):
        timer = self.measure_timer
        for _ in range(ms):
            self.stall(1)
            if timer.callback and timer.left_ms <= 0:
                callback, timer.callback = timer.callback, None
                callback(timer)
            self._until_tick -= 1
            if not self._until_tick:
                self._until_tick = 50
                self.meter.tick()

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
        status = ("ok", "under", "over", "fault")[self.meter.channels[index].status]
        return [None if math.isnan(pressure) else pressure, status, self.relays[index].level]

    def calibrate(self, action, mbar=None, meanwhile=None):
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
        try:
            return asyncio.run(calibration.calibrate(self, 0, action, mbar))
        except calibration.CalibrationRefusal as refusal:
            return refusal.reason
