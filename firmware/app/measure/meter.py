"""Samples the heads in turn from a timer callback, so that no relay waits behind a task."""

from time import ticks_diff, ticks_ms

from app.event_codes import CONVERTER_FAULT, HEAD1_FAULT, SAMPLES_STALE
from app.measure.channel import Channel
from app.measure.reading import FAULT

if False:  # types only
    from typing import Any, Protocol

    from app.events import Events
    from app.measure.combined import Combined

    class Converter(Protocol):
        def range_for(self, volts: float) -> tuple[int, float, float, float]: ...
        def use_range(self, index: int, code: int) -> None: ...
        def read(self, index: int) -> int | None: ...


# From the start of one conversion to the next callback. The heads take turns, and I2C adds up to
# a millisecond, which leaves each more than 100 readings a second.
_PERIOD_US = 3500
_ONE_SHOT = 0
_FAILURES_TO_FAULT = 3  # One disturbed transfer must not drop every relay.
_STALE_TICKS = 5
_LONGEST_STEP_MS = 1000


class Meter:
    def __init__(self, count: int, converter: "Converter", timer: "Any", events: "Events") -> None:
        self.samples = 0  # Advances with a dead converter too.
        self.channels = [Channel() for _ in range(count)]
        self.combined: Combined | None = None
        self.packed = bytearray(4 * count)  # each pressure in the unit, as on the bus
        self.converter = converter
        self.paused = True  # while constants change
        self._events = events
        self._timer = timer
        self._callback = self._sample  # Binding a method allocates, so do it once.
        self._running = False
        self._count = count
        self._index = self._failures = self._samples_at_tick = 0
        self._taken_at = [ticks_ms()] * count
        self._idle_ticks = [0] * count

    def start(self) -> None:
        self._running = True
        self._arm()

    def stop(self) -> None:
        self._running, self.paused = False, True
        self._timer.deinit()
        self._lose_all()

    def tick(self) -> None:
        """Call every 50 ms from a task. It counts calls, so a stall of everything is no fault."""
        if self.samples == self._samples_at_tick:
            self._arm()  # The callback was lost to a full queue.
        self._samples_at_tick = self.samples
        stale = False
        for index in range(self._count):
            if self._idle_ticks[index] < _STALE_TICKS - 1:
                self._idle_ticks[index] += 1
            else:
                stale = True
                self._lose(index)
        self._events.set(SAMPLES_STALE, stale and self._failures < _FAILURES_TO_FAULT)

    def show(self, index: int, microvolts: "int | None") -> None:
        """Bring a channel's reading up to date, without telling its followers."""
        channel = self.channels[index]
        channel.take(microvolts, 0)
        channel.write(self.packed, 4 * index)

    def _arm(self) -> None:
        # One shot at a time, so that a stall cannot fill the callback queue.
        if self._running:
            self._timer.init(
                mode=_ONE_SHOT, period=_PERIOD_US, tick_hz=1_000_000, callback=self._callback
            )

    def _sample(self, _: object) -> None:
        self.samples = self.samples + 1 & 0xFFFF
        try:
            self._take(self.converter.read(self._index))
        except OSError:
            self._arm()
            self._count_failure()

    def _take(self, microvolts: "int | None") -> None:
        self._arm()
        if microvolts is None:
            return
        index = self._index
        self._index = (index + 1) % self._count
        if self.paused:
            return
        channel = self.channels[index]
        now = ticks_ms()
        elapsed_ms = ticks_diff(now, self._taken_at[index])
        self._taken_at[index] = now
        if not 0 <= elapsed_ms < _LONGEST_STEP_MS:
            elapsed_ms = _LONGEST_STEP_MS
        channel.take(microvolts, elapsed_ms)
        channel.write(self.packed, 4 * index)
        channel.tell(elapsed_ms)
        self._idle_ticks[index] = 0
        if channel.status == FAULT or channel.dead or self._failures:
            self._report(index, channel)

    def _report(self, index: int, channel: Channel) -> None:
        if self._failures:
            self._failures = 0
            self._events.set(CONVERTER_FAULT, False)
        dead = channel.status == FAULT and not channel.veto and channel.scale.gauge is not None
        if dead != channel.dead:
            self._events.set(HEAD1_FAULT + index, dead)
            channel.dead = dead

    def _count_failure(self) -> None:
        if self._failures < _FAILURES_TO_FAULT:
            self._failures += 1
            if self._failures == _FAILURES_TO_FAULT:
                self._lose_all()
                self._events.set(CONVERTER_FAULT, True)

    def _lose_all(self) -> None:
        for index in range(self._count):
            self._lose(index)

    def _lose(self, index: int) -> None:
        paused, self.paused = self.paused, True  # A task calls this too.
        self.show(index, None)
        self.channels[index].tell(0)
        self.paused = paused
