"""One-shot timers and the UART's idle interrupt, for MicroPython 1.26 to 1.28.

Those releases reset a whole timer group at every 256th start of a timer, and their idle
interrupt starts one for each frame. That stops the system clock and the watchdog (MicroPython
issue 19162). So one periodic timer is started once, and stands in for them all.
"""

from time import ticks_add, ticks_diff, ticks_us

from micropython import const

if False:  # types only
    from typing import Any

    from machine import UART, Timer

_TICK_MS = const(1)
_IDLE_BITS = const(20)
_SHORTEST_IDLE_US = const(500)


class _OneShot:
    """As much of `Timer` as the firmware uses. Never early, and up to a tick late."""

    ONE_SHOT = 0
    _callback: "Any" = None

    def init(self, mode: int, period: int, callback: "Any", tick_hz: int = 1000) -> None:
        self._due = ticks_add(ticks_us(), period * (1_000_000 // tick_hz))
        self._callback = callback

    def deinit(self) -> None:
        self._callback = None

    def tick(self) -> None:
        callback = self._callback
        if callback and ticks_diff(ticks_us(), self._due) >= 0:
            self._callback = None
            callback(self)


class _WatchedUart:
    """The UART, with an idle interrupt that comes once its count of bytes has stopped growing."""

    IRQ_RXIDLE = 0
    _callback: "Any" = None

    def __init__(self, uart: "UART") -> None:
        self._uart = uart
        self._count = self._idle_us = 0
        self.any, self.readinto, self.write = uart.any, uart.readinto, uart.write
        self.flush, self.txdone = uart.flush, uart.txdone

    def init(
        self, baudrate: int, bits: int, parity: "int | None", stop: int, tx: "Any", rx: "Any"
    ) -> None:
        self._uart.init(baudrate=baudrate, bits=bits, parity=parity, stop=stop, tx=tx, rx=rx)
        self._idle_us = max(_IDLE_BITS * 1_000_000 // baudrate, _SHORTEST_IDLE_US)

    def irq(self, callback: "Any", _: int = 0) -> None:
        self._callback = callback

    def tick(self) -> None:
        count = self.any()
        if count != self._count:
            self._count = count
            self._due = ticks_add(ticks_us(), self._idle_us)
        elif count and self._callback and ticks_diff(ticks_us(), self._due) >= 0:
            self._count = 0
            self._callback(self._uart)


def share(timer: "Timer", uart: "UART") -> "tuple[Any, Any, Any]":
    """Stand-ins for the UART and for the timers of measuring and of the bus."""
    watched, bus, measure = _WatchedUart(uart), _OneShot(), _OneShot()

    def tick(_: object) -> None:
        watched.tick()
        bus.tick()
        measure.tick()

    timer.init(mode=timer.PERIODIC, period=_TICK_MS, callback=tick)
    return watched, measure, bus
