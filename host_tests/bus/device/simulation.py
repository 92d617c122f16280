"""The shipped port on a simulated clock, with a UART that takes character time.

Time passes only where the firmware waits or the test says so, which makes every run the same.
The idle interrupt comes one to two idle periods after the last byte, as on the ESP32.
"""

import gc
import random
from struct import pack

from app.errors import Refusal
from app.modbus import port, setup
from modbus_rtu.extra_functions import install

_TICKS_MASK, _TICKS_HALF = 0x3FFFFFFF, 0x20000000
_QUEUE_DEPTH = 8
_TICK_US = 50_000
_DEFAULTS = {
    "modbus.id": 1,
    "modbus.baud": 9600,
    "modbus.parity": "none",
    "modbus.stop_bits": 1,
    "modbus.delay_ms": 0,
    "modbus.gap_ms": 50,
    "modbus.map": "classic",
    "modbus.tcp": False,
}


class Clock:
    """What runs when: callbacks first, then tasks. It stands in for time, schedule and asyncio."""

    def reset(self, wrap_after_us):
        self.now = self.callbacks = 0
        self.wrap_after_us = wrap_after_us
        self.scheduled = []
        self.sources = []  # each has due() and fire()
        self.tasks = []  # [when, coroutine or function]
        self.in_callback = False

    def ticks_us(self):
        return (self.now - self.wrap_after_us) & _TICKS_MASK

    def ticks_add(self, ticks, delta):
        return (ticks + delta) & _TICKS_MASK

    def ticks_diff(self, later, earlier):
        return (((later - earlier) & _TICKS_MASK) ^ _TICKS_HALF) - _TICKS_HALF

    def sleep_us(self, duration):
        if self.in_callback:
            self.now += duration
        else:
            self.run(self.now + duration, with_tasks=False)

    def sleep_ms(self, duration):
        self.sleep_us(1000 * duration)

    def schedule(self, function, argument):
        if len(self.scheduled) == _QUEUE_DEPTH:
            raise RuntimeError("schedule queue full")
        self.scheduled.append((function, argument))

    def later(self, when, work):
        entry = [when, work]
        self.tasks.append(entry)
        return entry

    def run(self, until, with_tasks=True, stop=None):
        while not (stop and stop()):
            if self.scheduled:
                function, argument = self.scheduled.pop(0)
                self.in_callback = True
                self.callbacks += 1
                try:
                    function(argument)
                except OSError:
                    pass  # As on the chip, where it is printed.
                self.in_callback = False
                continue
            when, first = max(until, self.now) + 1, None
            for source in self.sources:
                due = source.due()
                if due is not None and due < when:
                    when, first = due, source
            for task in self.tasks if with_tasks else ():
                if task[0] is not None and max(task[0], self.now) < when:
                    when, first = max(task[0], self.now), task
            if first is None:
                self.now = max(self.now, until)
                return
            self.now = max(self.now, when)
            if isinstance(first, list):
                self._resume(first)
            else:
                first.fire()

    def _resume(self, task):
        self.current, task[0] = task, None
        if callable(task[1]):
            self.tasks.remove(task)
            task[1]()
        else:
            task[1].send(None)


clock = Clock()


class _Pause:
    def __await__(self):
        yield

    __iter__ = __await__


class _Asyncio:
    @staticmethod
    async def sleep_ms(ms):
        clock.current[0] = clock.now + 1000 * ms
        await _Pause()

    class ThreadSafeFlag:
        raised = waiter = None

        def set(self):
            self.raised = True
            if self.waiter:
                self.waiter[0] = clock.now

        async def wait(self):
            if not self.raised:
                self.waiter = clock.current
                await _Pause()
            self.raised = self.waiter = None


class Timer:
    when = None

    def init(self, *, mode, period, callback, tick_hz=1000):
        assert mode == 0 and period > 0
        self.when, self.callback = clock.now + period * 1_000_000 // tick_hz, callback

    def deinit(self):
        self.when = None

    def due(self):
        return self.when

    def fire(self):
        self.when = None
        clock.scheduled.append((self.callback, self))


class Line:
    """The UART and its driver-enable pin. `sent` gets a dict for each reply."""

    IRQ_RXIDLE = 4096

    def __init__(self):
        self.echo = self.deaf = self.broken = False
        self.handler = self.raised = None
        self.bursts = []  # [start, bytes, how many were read, time of the idle interrupt]
        self.sent = []
        self.busy_until = self.longest_drive_us = 0

    def init(self, baudrate, bits, parity, stop, tx, rx):
        assert self.txdone()
        self.baud, self.parity, self.stop = baudrate, parity, stop
        self.char_us = (1 + bits + stop + (parity is not None)) * 1_000_000 // baudrate
        self.idle_us = max(2 * self.char_us, 500)

    def irq(self, handler, trigger=0):
        self.handler, self.deaf = handler, False

    def carry(self, start, data):
        """Put bytes on the line, and return when the last one ends."""
        end = start + len(data) * self.char_us
        self.bursts.append([start, data, 0, end + random.randint(self.idle_us, 2 * self.idle_us)])
        if len(self.bursts) > 1 and self.bursts[-2][0] > start:
            self.bursts.sort(key=lambda burst: burst[0])
        return end

    def due(self):
        for burst in self.bursts:
            if burst[3] is not None:
                return burst[3]
        return None

    def fire(self):
        index = [burst[3] is None for burst in self.bursts].index(False)
        due, self.bursts[index][3] = self.bursts[index][3], None
        following = self.bursts[index + 1 : index + 2]
        if not (self.deaf or (following and following[0][0] + self.char_us <= due)):
            clock.scheduled.append((self.handler, self))

    def _arrived(self, burst):
        return max(0, min(len(burst[1]), (clock.now - burst[0]) // self.char_us))

    def any(self):
        return sum(self._arrived(burst) - burst[2] for burst in self.bursts)

    def readinto(self, buffer):
        count = 0
        for burst in self.bursts:
            size = min(self._arrived(burst) - burst[2], len(buffer) - count)
            buffer[count : count + size] = burst[1][burst[2] : burst[2] + size]
            burst[2] += size
            count += size
        self.bursts = [b for b in self.bursts if b[2] < len(b[1]) or b[3] is not None]
        return count or None

    def write(self, buffer, length):
        if self.broken:
            raise OSError("the UART is broken")
        assert self.txdone()
        self.busy_until = clock.now + length * self.char_us
        data = bytes(buffer[:length])
        reply = {"data": data, "start": clock.now, "end": self.busy_until, "baud": self.baud}
        reply["raised"], reply["threshold"] = self.raised, gc.threshold()
        self.sent.append(reply)
        if self.echo:
            self.carry(clock.now, data)

    def txdone(self):
        return clock.now >= self.busy_until

    def flush(self):
        clock.now = max(clock.now, self.busy_until)

    def value(self, level):
        if not level and self.raised is not None:
            self.longest_drive_us = max(self.longest_drive_us, clock.now - self.raised)
            if self.sent:
                self.sent[-1].setdefault("lowered", clock.now)
        self.raised = clock.now if level else None


class Rig:
    """A port, and all that it sees of the controller: settings, hardware and readings."""

    def __init__(self, settings=(), wrap_after_us=20_000, extras=False):
        clock.reset(wrap_after_us)
        self.values = dict(_DEFAULTS)
        self.values.update(settings)
        self.saves, self.save_us, self.save_fails = [], 45_000, False
        self.packed = bytearray(pack(">ff", 250.25, 800))
        self.uart = self.de = self.line = Line()
        self.uart_pins = {"tx": 17, "rx": 16}
        self.bus_timer = Timer()
        clock.sources = [self.line, self.bus_timer]
        self.port, _ = setup.open_port(self, self, None, self, self, None)
        if extras:
            install(self.port.slave, (b"vendor", b"product", b"1.0"))
            self.port.slave.registers = self
        self.port.start()
        clock.later(0, self.port.run())
        clock.later(_TICK_US, self.tick)

    def tick(self):
        self.port.tick()
        clock.later(clock.now + _TICK_US, self.tick)

    @property
    def uptime_s(self):
        return clock.now // 1_000_000

    def __getitem__(self, key):
        return self.values[key]

    def limit_range(self, key):
        return 5e-4, 1000

    def watch(self, watcher):
        self.watcher = watcher

    def update(self, changes):
        if self.save_fails:
            raise Refusal("the flash is full", 507)
        if any(self.values.get(key) != value for key, value in changes.items()):
            self.hold(self.save_us)
            self.values.update(changes)
            self.saves.append((clock.now, changes))
            self.watcher(list(changes))

    def hold(self, duration_us):
        """A flash write: it waits for the line, and then nothing runs."""
        self.port.hold()
        self.stall(duration_us)
        clock.sleep_us(0)  # Callbacks run at the first jump after it.
        self.port.release()

    def stall(self, duration_us):
        """A long C call that comes unannounced, such as a collection."""
        clock.now += duration_us

    # With `extras`, a map of two registers: 0 reads as 0, and 1 sets the slave ID.

    def read(self, start, count, out, at):
        out[at : at + 2 * count] = bytes(2 * count)
        return 0

    async def write(self, start, count, data):
        self.update({"modbus.id" if start == 1 else "spare": data[1]})
        return 0


port.asyncio = _Asyncio
for name in ("schedule", "sleep_ms", "sleep_us", "ticks_add", "ticks_diff", "ticks_us"):
    setattr(port, name, getattr(clock, name))
