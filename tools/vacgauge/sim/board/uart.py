"""machine.UART on the RS-485 line.

Bytes travel in bursts, each with a start time. Nothing wakes for a single byte: how many have
arrived, and when the idle interrupt is due, are worked out whenever someone looks.
"""

import io

from micropython import RingIO

from . import clock, host, interrupts, layout
from .clock import add, diff, now
from .host import config, wiring, words
from .interrupts import NEVER, mask, unmask
from .layout import BURST, HEADER
from .pins import number_of

if False:  # types only
    from typing import Any, Callable

_FIFO = 128
_DONT_WAIT = 0x40
_LONG_AGO_US = 2_000_000
_DEFAULT_PINS = {1: (10, 9), 2: (17, 16)}

_receive = host.libc.func("l", "recv", "ipLi")
_line = config["line"]
_burst = host.outside_heap(HEADER + BURST)
_burst_header = host.words_of(_burst, 3)
_uarts: "dict[int, UART]" = {}


def _later(first: int, second: int) -> int:
    return first if diff(first, second) > 0 else second


class UART(io.IOBase):
    IRQ_RX = 1
    IRQ_BREAK = 2
    IRQ_RXIDLE = 0x1000

    def __new__(cls, id: int, *args: "Any", **settings: "Any") -> "UART":
        if id == 0 and config["pins"]["usb_console"]:
            # The port moves the console's pins, and then fails for want of a driver.
            number_of(settings.get("tx", 43), True)
            number_of(settings.get("rx", 44))
            raise OSError(1, "ESP_FAIL")
        if id == 0:
            raise ValueError("UART(0) is the console")
        if id not in _DEFAULT_PINS:
            raise ValueError(f"UART({id}) does not exist")
        if id not in _uarts:
            uart = _uarts[id] = object.__new__(cls)
            uart._create(id)
        return _uarts[id]

    def __init__(self, id: int, *args: "Any", **settings: "Any") -> None:
        self.init(*args, **settings)

    def _create(self, id: int) -> None:
        self._id = id
        self._open = self._wired = False
        self._handler: Callable[[UART], object] | None = None
        self._trigger = self._idle_us = self._size = self._taken = self._capacity = 0
        self._due = self._idle_at = NEVER
        self._start = self._line_free = self._sent_at = now()
        interrupts.sources.append(self)
        interrupts.watchers.append(self._expire)

    def init(
        self,
        baudrate: int = 0,
        bits: int = 0,
        parity: "int | None" = -1,
        stop: int = 0,
        *,
        tx: "Any" = None,
        rx: "Any" = None,
        txbuf: int = -1,
        rxbuf: int = -1,
        timeout: int = 0,
        timeout_char: int = 0,
    ) -> None:
        if bits not in (0, 8):
            raise ValueError("invalid data bits")
        if stop not in (0, 1, 2):
            raise ValueError("invalid stop bits")
        if 0 <= rxbuf <= _FIFO or 0 < txbuf <= _FIFO:
            raise OSError(1, "ESP_FAIL")
        if timeout or timeout_char:
            raise ValueError("the virtual UART has no timeouts")
        mask()
        try:
            if self._open:
                clock.wait_until(self._sent_at)
            else:
                self._baud, self._parity, self._stop = 115200, 0, 1
                self._tx, self._rx = _DEFAULT_PINS[self._id]
                self._txbuf = self._rxbuf = 256
            self._tx = number_of(self._tx if tx is None else tx, True)
            self._rx = number_of(self._rx if rx is None else rx)
            self._baud = baudrate or self._baud
            self._stop = stop or self._stop
            if parity != -1:
                self._parity = 0 if parity is None else 2 - (parity & 1)
            self._txbuf = self._txbuf if txbuf < 0 else txbuf
            self._rxbuf = self._rxbuf if rxbuf < 0 else rxbuf
            self._connect()
        finally:
            unmask()

    def _connect(self) -> None:
        bits = 9 + min(self._parity, 1) + self._stop
        self._character = bits * 16_000_000 // self._baud  # in sixteenths of a microsecond
        if self._capacity != self._rxbuf + _FIFO:
            self._capacity = self._rxbuf + _FIFO
            self._ring: Any = RingIO(host.outside_heap(self._capacity + 1))
        self._open = True
        self._wired = self._tx == wiring["tx"] and self._rx == wiring["rx"]
        self._size = self._taken = 0
        while self._ring.readinto(_burst):
            pass
        if self._wired:
            while _receive(_line, _burst, len(_burst), _DONT_WAIT) > 0:
                pass
            words[layout.CHARACTER_BITS] = bits
            words[layout.PARITY] = self._parity
            words[layout.STOP_BITS] = self._stop
            words[layout.BAUD] = self._baud
            host.emit(layout.OPENED, now(), self._baud)
            words[layout.PROGRESS] |= layout.SERVING_BUS

    def deinit(self) -> None:
        if self._wired:
            words[layout.BAUD] = 0
        self._open = self._wired = False
        self._due = self._idle_at = NEVER

    def irq(
        self,
        handler: "Callable[[UART], object] | None" = None,
        trigger: int = 0,
        hard: bool = False,
    ) -> None:
        if hard:
            raise ValueError("hard IRQ is not supported")
        if trigger & ~(UART.IRQ_RX | UART.IRQ_BREAK | UART.IRQ_RXIDLE):
            raise ValueError(f"trigger 0x{trigger:04x} unsupported")
        if handler and trigger & UART.IRQ_RXIDLE and host.old_release:
            raise RuntimeError("before MicroPython 1.29, IRQ_RXIDLE starts a timer for each frame")
        # As on the chip: worked out only here, and even parity counts as two bits.
        self._idle_us = max(500, 2 * (9 + self._parity + self._stop) * 1_000_000 // self._baud)
        self._handler = handler
        self._trigger = trigger if handler else 0
        self._idle_at = NEVER

    def _next_burst(self, ticks: int) -> bool:
        size = 0
        while not size:  # an empty burst only wakes the board
            size = _receive(_line, _burst, HEADER + BURST, _DONT_WAIT) - HEADER
        if size < 0:
            return False
        if _burst_header[1] == layout.OWN_ECHO:
            self._start = _burst_header[0]
        else:
            # A stall must not shorten the silence that the master left.
            paused = add(self._line_free, _burst_header[1])
            paused = paused if diff(paused, ticks) < 0 else ticks
            self._start = _later(_later(clock.from_host(_burst_header[0]), paused), self._line_free)
            host.stage(_burst, HEADER, size)
            host.emit(layout.RECEIVED, self._start, self._character, size)
        self._size = size
        self._taken = 0
        self._line_free = _later(self._line_free, self._end_of(size))
        return True

    def _end_of(self, count: int) -> int:
        return add(self._start, count * self._character >> 4)

    def _expire(self) -> None:
        """Bring the receiver up to the present."""
        ticks = now()
        if diff(ticks, self._line_free) > _LONG_AGO_US:
            self._line_free = add(ticks, -_LONG_AGO_US)
        if diff(ticks, self._sent_at) > 0:
            self._sent_at = ticks
        if not self._wired:
            return
        while self._taken < self._size or self._next_burst(ticks):
            first = self._end_of(self._taken + 1)
            if diff(first, ticks) > 0:
                break
            self._fire_idle(first)
            self._take(first, ticks)
        self._fire_idle(ticks)
        self._due = self._idle_at
        if self._taken < self._size:
            first = self._end_of(self._taken + 1)
            if self._due == NEVER or diff(first, self._due) <= 0:
                self._due = first if self._trigger & UART.IRQ_RX else self._end_of(self._size)

    def _take(self, first: int, ticks: int) -> None:
        arrived = self._size
        if diff(self._end_of(arrived), ticks) > 0:
            arrived = max(self._taken + 1, diff(ticks, self._start) * 16 // self._character)
        self._ring.write(_burst, HEADER + self._taken, arrived - self._taken)
        if self._trigger & UART.IRQ_RX:
            for _ in range(arrived - self._taken):
                interrupts.post(self._handler, self)  # type: ignore[arg-type]
        self._taken = arrived
        if self._trigger & UART.IRQ_RXIDLE:
            # The idle timer runs freely from the first byte, and fires at its second tick
            # after the last.
            last = self._end_of(arrived)
            tick = first if self._idle_at == NEVER else self._idle_at
            self._idle_at = add(last, 2 * self._idle_us - diff(last, tick) % self._idle_us)

    def _fire_idle(self, ticks: int) -> None:
        if self._idle_at != NEVER and diff(self._idle_at, ticks) <= 0:
            self._idle_at = NEVER
            interrupts.post(self._handler, self)  # type: ignore[arg-type]

    def any(self) -> int:
        if not self._open:
            raise OSError(1, "ESP_FAIL")
        mask()
        try:
            due = self._due
            self._expire()
            if due != self._due:
                interrupts.set_alarm()
        finally:
            unmask()
        return int(self._ring.any())

    def readinto(self, buffer: "Any", size: int = 0xFFFF) -> "int | None":
        if not size or not len(buffer):
            return 0
        return self._ring.readinto(buffer, size) if self.any() else None

    def read(self, size: int = 0xFFFF) -> "bytes | None":
        return self._ring.read(min(size, self._ring.any())) if self.any() else None

    def write(self, buffer: "Any", offset: int = -1, size: int = -1) -> "int | None":
        if not self._open:
            return None
        if size < 0:
            size = len(buffer) if offset < 0 else offset
            offset = 0
        size = max(0, min(size, len(buffer) - offset))
        mask()
        try:
            self._expire()
            sent = 0
            while sent < size:
                self._send(buffer, offset + sent, min(BURST, size - sent))
                sent += BURST
            room = self._txbuf + _FIFO
            if size > room:
                clock.wait_until(add(self._sent_at, -room * (self._character >> 4)))
            interrupts.request()
        finally:
            unmask()
        return size

    def _send(self, buffer: "Any", offset: int, size: int) -> None:
        start = _later(now(), self._sent_at)
        self._sent_at = add(start, size * self._character >> 4)
        if self._wired:
            self._line_free = _later(self._line_free, self._sent_at)
            host.stage(buffer, offset, size)
            host.emit(layout.SENT, start, self._character, size)
            if words[layout.ECHO]:
                host.header[0] = start
                host.header[1] = layout.OWN_ECHO
                host.send(config["echo"], host.message, HEADER + size, _DONT_WAIT)

    def txdone(self) -> bool:
        return diff(self._sent_at, now()) <= 0

    def flush(self) -> None:
        mask()
        try:
            clock.wait_until(self._sent_at)
        finally:
            unmask()

    def ioctl(self, request: int, flags: int) -> int:
        if request != 3:
            return -22
        return flags & (5 if self.any() else 4)
