"""machine.Timer, machine.WDT and machine.RTC."""

from . import interrupts, layout
from .clock import add, now
from .host import old_release, shared, view, words
from .interrupts import NEVER, mask, unmask

if False:  # types only
    from typing import Any, Callable

_timers: "dict[int, Timer]" = {}
_starts = bytearray(2)


class Timer:
    ONE_SHOT = 0
    PERIODIC = 1

    _group: int

    def __new__(cls, id: int = -1, **settings: "Any") -> "Timer":
        if id < 0:
            raise ValueError("no virtual timers before MicroPython 1.29")
        if id == 0:
            raise ValueError("Timer(0) belongs to the UART before MicroPython 1.29")
        if id > 3:
            raise ValueError(f"Timer({id}) doesn't exist, there are only 4 hardware timers")
        if id not in _timers:
            timer = _timers[id] = object.__new__(cls)
            timer._group = id & 1
            timer._set(NEVER, 0, None)
            interrupts.sources.append(timer)
        return _timers[id]

    def __init__(self, id: int = -1, **settings: "Any") -> None:
        if settings:
            self.init(**settings)

    def init(
        self,
        *,
        mode: int = 1,
        callback: "Callable[[Timer], object] | None" = None,
        period: int = 0,
        tick_hz: int = 1000,
        freq: "float | None" = None,
        hard: bool = False,
    ) -> None:
        if hard:
            raise ValueError("hard Timers are not implemented")
        if not isinstance(period, int):
            raise TypeError("can't convert float to int")
        if freq is not None:
            period_us = int(1_000_000 / freq)
        elif 1_000_000 % tick_hz:
            period_us = period * 1_000_000 // tick_hz
        else:
            period_us = period * (1_000_000 // tick_hz)
        if period_us <= 0:
            raise ValueError("Timer period is too short for this timer")
        if old_release:
            if _starts[self._group] == 254:
                # The chip resets the group, which also holds the system clock and the watchdog.
                raise RuntimeError("before MicroPython 1.29, timers survive only 255 starts")
            _starts[self._group] += 1
        self._set(add(now(), period_us), period_us if mode else 0, callback)

    def deinit(self) -> None:
        self._set(NEVER, 0, None)

    def _set(self, due: int, repeat_us: int, callback: "Any") -> None:
        mask()
        try:
            self._due = due
            self._repeat_us = repeat_us
            self._callback = callback
            interrupts.set_alarm()
        finally:
            unmask()

    def _expire(self) -> None:
        self._due = add(self._due, self._repeat_us) if self._repeat_us else NEVER
        if self._callback is not None:
            interrupts.post(self._callback, self)


class WDT:
    def __init__(self, id: int = 0, timeout: int = 5000) -> None:
        if id != 0:
            raise ValueError
        if timeout <= 0:
            raise ValueError("WDT timeout too short")
        words[layout.WATCHDOG_LEFT_MS] = timeout
        words[layout.WATCHDOG_MS] = timeout
        self.feed()

    def feed(self) -> None:
        words[layout.WATCHDOG_FEEDS] = (words[layout.WATCHDOG_FEEDS] + 1) & 0xFFFF


class RTC:
    def memory(self, data: "bytes | None" = None) -> "bytes | None":
        if data is None:
            return bytes(view(shared, layout.RTC_MEMORY, words[layout.RTC_LENGTH]))
        data = bytes(memoryview(data))
        if len(data) > layout.RTC_SIZE:
            raise ValueError("buffer too long")
        shared[layout.RTC_MEMORY : layout.RTC_MEMORY + len(data)] = data
        words[layout.RTC_LENGTH] = len(data)
        return None
