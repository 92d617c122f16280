"""Samples both heads from a timer callback, so that no relay waits behind a task."""

from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from app import events
from app.measure import gauge  # noqa: F401  (It keeps the tables, so no loan may drop it.)
from app.measure.channel import FAULT, Channel
from app.measure.trend import Trend
from app.transient import borrowed

if False:  # types only
    from app.boards import adc1, ads1115
    from app.controller import Controller

    Converter = adc1.Converter | ads1115.Converter

# From the start of one conversion to the next callback. The heads take turns, and I2C adds up to
# a millisecond, which leaves each more than 100 readings a second.
_PERIOD_US = const(3500)
_ONE_SHOT = const(0)
_FAILURES_TO_FAULT = const(3)  # One disturbed transfer must not drop both relays.
_REST_PERIODS = const(50)  # A stuck I2C bus blocks everything for each attempt.
_STALE_TICKS = const(5)
_LONGEST_STEP_MS = const(1000)


class Meter:
    def __init__(self, controller: "Controller") -> None:
        hardware = controller.hardware
        self.samples = 0  # Advances with a dead converter too.
        self.packed = bytearray(8)
        self.channels = [Channel(hardware.relays[i], self.packed, 4 * i) for i in (0, 1)]
        self.trend = Trend()
        self._store = controller.store
        self._events = controller.events
        self._timer = hardware.measure_timer
        self._callback = self._sample  # Binding a method allocates, so do it once.
        self._running = self._configured = self._paused = False
        self._index = self._failures = self._rest = self._samples_at_tick = 0
        self._second = ticks_ms()
        self._taken_at = [self._second] * 2
        self._idle_ticks = [0, 0]
        with borrowed("app.measure.setup") as setup:
            self._converter: Converter = setup.open_converter(hardware, self._store)
            self.configure()
        self._store.watch(self._follow)

    def start(self) -> None:
        self._running = True
        self._arm()

    def stop(self) -> None:
        self._running = False
        self._timer.deinit()
        self._fail()

    def configure(self) -> None:
        """Take the settings as they are now. If memory is short, `tick` tries again."""
        try:
            with borrowed("app.measure.setup") as setup:
                # One after the other, so that the heap holds one old table too many at most.
                for index, channel in enumerate(self.channels):
                    table = setup.load_table(self._store, index)
                    self._paused = True  # No sample may meet half of the new constants.
                    setup.configure(channel, index, table, self._store, self._converter)
                    self._paused = False
                setup.report_damage(self.channels, self._store, self._events)
            self._configured = True
        except MemoryError:
            self._configured = False

    def tick(self) -> None:
        """Call every 50 ms from a task. It counts calls, so a stall of everything is no fault."""
        if self.samples == self._samples_at_tick:
            self._arm()  # The callback was lost to a full queue.
        self._samples_at_tick = self.samples
        stale = False
        for index in range(2):
            self._idle_ticks[index] = min(self._idle_ticks[index] + 1, _STALE_TICKS)
            if self._idle_ticks[index] == _STALE_TICKS:
                stale = True
                self.channels[index].take(None, 0)
        self._events.set(events.SAMPLES_STALE, stale and self._failures < _FAILURES_TO_FAULT)
        if not self._configured:
            self.configure()
        while ticks_diff(ticks_ms(), self._second) >= 0:
            self._second = ticks_add(self._second, 1000)
            self.trend.add(self.channels)

    def _follow(self, changed: "list[str]") -> None:
        # A PLC is waiting while limits are saved, so they take effect without loading anything.
        store = self._store
        try:
            for key in changed:
                if key[4:] in ("low", "high"):
                    prefix = key[:4]
                    self.channels[prefix == "ch2."].rule.configure(
                        store[prefix + "relay"], store[prefix + "low"], store[prefix + "high"]
                    )
                elif key == "unit" or key.startswith("ch"):
                    return self.configure()
        except MemoryError:
            self._configured = False

    def _arm(self) -> None:
        # One shot at a time, so that a stall cannot fill the callback queue.
        if self._running:
            self._timer.init(  # type: ignore[call-overload]
                mode=_ONE_SHOT, period=_PERIOD_US, tick_hz=1_000_000, callback=self._callback
            )

    def _sample(self, _: object) -> None:
        self.samples = self.samples + 1 & 0xFFFF
        microvolts = None
        if self._rest:
            self._rest -= 1
        else:
            microvolts = self._read()
        self._arm()
        if microvolts is None:
            return
        if self._failures:
            self._failures = 0
            self._events.set(events.CONVERTER_FAULT, False)
        if self._running and self._configured and not self._paused:
            self._take(self._index, microvolts)
        self._index ^= 1

    def _read(self) -> "int | None":
        try:
            return self._converter.read(self._index)
        except OSError:
            self._count_failure()
            return None

    def _take(self, index: int, microvolts: int) -> None:
        channel = self.channels[index]
        channel.take(microvolts, self._elapsed_ms(index))
        self._idle_ticks[index] = 0
        dead = channel.status == FAULT and channel.table is not None
        self._events.set(events.HEAD1_FAULT + index, dead)

    def _elapsed_ms(self, index: int) -> int:
        now = ticks_ms()
        elapsed = ticks_diff(now, self._taken_at[index])
        self._taken_at[index] = now
        return elapsed if 0 <= elapsed < _LONGEST_STEP_MS else _LONGEST_STEP_MS

    def _count_failure(self) -> None:
        self._failures = min(self._failures + 1, _FAILURES_TO_FAULT)
        if self._failures == _FAILURES_TO_FAULT:
            self._rest = _REST_PERIODS
            self._fail()
            self._events.set(events.CONVERTER_FAULT, True)

    def _fail(self) -> None:
        for channel in self.channels:
            channel.take(None, 0)
