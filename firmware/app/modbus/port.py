"""The RS-485 port: when a reply leaves, and the driver-enable pin around it.

All of it runs in soft callbacks, which never interrupt each other. Tasks only set a flag and
ask for `_advance` to be scheduled.
"""

import asyncio
from gc import threshold
from sys import print_exception
from time import sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const, schedule

from app.transient import borrowed
from modbus_rtu.slave import REQUESTS

if False:  # types only
    from collections.abc import Sequence
    from typing import Any

    from app.controller import Controller
    from modbus_rtu.slave import Slave

# Measuring waits while a callback runs, so longer waits than these are left to the timer.
_SPIN_US = const(2000)
_FLUSH_MS = const(2)  # and the fraction of one more
_BACKSTOP_MS = const(50)
_ONE_SHOT = const(0)

# Parts of `_busy`: while either is set, no reply starts.
_SENDING = const(0x1FF)  # the length of the reply under way
_HELD = const(0x200)


class Port:
    # Kept by `setup.configure`.
    line: "tuple[Any, ...]" = ()  # baud rate, parity and stop bits; empty while stopped
    baseline: "Sequence[int]"  # the slave's counters when the ID or the line last changed
    requests: int  # and its count of requests when the line did

    def __init__(self, controller: "Controller") -> None:
        hardware = controller.hardware
        self.controller = controller
        self._uart: Any = hardware.uart
        self._timer: Any = hardware.bus_timer
        # A transceiver that turns around by itself has no pin; `bool` takes the level instead.
        self._drive: Any = hardware.de.value if hardware.de else bool
        with borrowed("app.modbus.setup") as setup:
            slave: Slave = setup.build_slave(controller)
            self._configure: Any = setup.configure  # set only while a change waits
        self.slave = slave
        self.registers: Any = slave.registers
        self._frame = slave.frame
        slave.on_change = self._on_change
        slave.hears_itself = self._hears_itself
        self._step = self._advance  # bound once, since binding allocates
        self._wake = asyncio.ThreadSafeFlag()
        self._threshold: Any = threshold()
        self._busy = _HELD
        self._stale = self._echoing = False
        self._heard = self._started = ticks_us()
        controller.store.watch(self._on_settings)

    def start(self) -> None:
        self._follow_settings()
        self.release()

    def stop(self) -> None:
        self._busy |= _HELD
        self.line = ()
        self._uart.irq(None)
        self._timer.deinit()
        self._drive(0)

    def hold(self) -> None:
        """Return once nothing is being sent. No reply starts until `release`."""
        self._busy |= _HELD
        while self._busy & _SENDING:
            sleep_ms(1)  # callbacks run meanwhile, and the timer's one ends the reply
            if self._busy & _SENDING and self._uart.txdone():
                self._finish()

    def release(self) -> None:
        self._busy &= ~_HELD
        self._kick()

    def tick(self) -> None:
        pass

    def line_confirmed(self) -> bool:
        """Whether a request has reached us at the line settings that are saved now."""
        return not self._stale and self.slave.state[REQUESTS] != self.requests

    def listen(self) -> None:
        # Off first: the idle time is worked out here, and its timer must not be running.
        self._uart.irq(None)
        self._uart.irq(self.slave.receive, self._uart.IRQ_RXIDLE)

    async def run(self) -> None:
        """Carry out the writes, which a callback must not, and make up for lost interrupts."""
        backstop = asyncio.create_task(self._backstop())
        try:
            while True:
                await self.slave.commit()
                self._kick()
                await self._wake.wait()
        finally:
            backstop.cancel()

    async def _backstop(self) -> None:
        before = None
        while True:
            await asyncio.sleep_ms(_BACKSTOP_MS)
            try:
                waiting = self._uart.any()
                seen = waiting and (waiting, sum(self.slave.state))
                # More than any frame, or bytes that have lain there since the last look.
                if waiting > 256 or (waiting and seen == before):
                    self._kick(self._recover)
                elif self._stale:
                    self._on_settings(["modbus."])
                elif self._busy or self.slave.occupied():
                    self._kick()
                before = seen
            except MemoryError:
                pass  # Another task has filled the heap for a moment.

    def _on_settings(self, keys: "list[str]") -> None:
        for key in keys:
            if key.startswith("modbus."):
                self._stale = True
                try:
                    # A callback cannot import, so it is handed the function.
                    if not self._configure:
                        with borrowed("app.modbus.setup") as setup:
                            self._configure = setup.configure
                except MemoryError:
                    pass  # The backstop asks again.
                self._kick()

    def _kick(self, callback: "Any" = None) -> None:
        try:
            schedule(callback or self._step, None)
        except RuntimeError:
            pass  # The queue is full. The backstop asks again.

    # From here on, callbacks.

    def _recover(self, _: object) -> None:
        """The idle interrupt was lost, or has stopped."""
        if self.line:
            self.listen()
            self.slave.receive_plainly(self._uart, 0, False)

    def _follow_settings(self) -> None:
        timing = self._configure(self)
        self._char_us, self._idle_us, self._silence_us, self._turnaround_us, self._gap_us = timing
        self._configure, self._stale = None, False
        pause_us = self._turnaround_us - self._idle_us
        self._pause_us = pause_us if pause_us <= _SPIN_US else 0
        self.slave.on_reply = self._send if self._pause_us else self._send_later

    def _on_change(self, _: int) -> None:
        self._heard = ticks_us()
        self._advance()

    def _send_later(self, _: int) -> None:
        # The request came by itself, so the interrupt was its own and that much silence is sure.
        # Not so after a flash write, which may have kept back the interrupt of its first piece.
        self._heard = ticks_add(ticks_us(), 0 if self._busy else -self._idle_us)
        self._advance()

    def _advance(self, _: object = None) -> None:
        """Do what is due, or set the timer for it. A needless call does no harm."""
        slave = self.slave
        if not self.line:
            return None
        if slave.writes:
            self._wake.set()
        if self._busy & _SENDING:
            left_us = (self._busy & _SENDING) * self._char_us - self._since(self._started)
            if left_us > (_FLUSH_MS + 1) * 1000:
                return self._set_timer(left_us - _FLUSH_MS * 1000)
            self._finish()
        length = slave.reply_length()
        if self._configure and not (length or slave.writes):
            self._follow_settings()
        if self._uart.any():
            return None  # The idle interrupt will follow.
        quiet_us = self._since(self._heard)
        if length:
            left_us = self._turnaround_us - self._pause_us - quiet_us
            if left_us > 0:
                self._set_timer(left_us)
            elif not self._busy:
                self._send_or_give_up(length)
        elif slave.occupied() and not slave.writes:
            if quiet_us < self._gap_us:
                return self._set_timer(self._gap_us - quiet_us)
            slave.settle()
            self._advance()
        return None

    def _send_or_give_up(self, length: int) -> None:
        try:
            if not self._send(length):
                return
        except Exception as error:
            self._finish()
            print_exception(error)
        self.slave.sent()

    def _send(self, length: int) -> bool:
        """Wait out the last of the silence, then send, unless the line is no longer silent."""
        # One more variable or keyword, or a `try`, and each call takes its frame from the heap.
        if self._busy:
            self._send_later(length)
            return False
        sleep_us(self._pause_us)
        if self._uart.any():
            return False
        # Armed first, so that DE falls again whatever goes wrong below.
        lead_ms = length * self._char_us // 1000 - _FLUSH_MS
        self._timer.init(mode=_ONE_SHOT, period=lead_ms if lead_ms > 0 else 1, callback=self._step)
        self._busy = length
        threshold(-1)  # A routine collection now would keep that timer waiting.
        self._drive(1)
        self._started = ticks_us()
        self._uart.write(self._frame, length)
        if lead_ms <= 0:
            self._finish()
        return True

    def _finish(self) -> None:
        # Like `_send`, small enough for the stack: taking from the heap could start a collection.
        on_time = not self._uart.txdone()
        try:
            self._uart.flush()
        except OSError:
            pass  # It has waited twice as long as any reply takes.
        self._drive(0)
        self._busy &= ~_SENDING
        threshold(self._threshold)
        self._heard = ticks_us()
        if on_time:
            self._echoing = self._uart.any() > 2  # more than stray bytes
        if self._configure:
            self._kick()

    def _hears_itself(self, length: int) -> bool:
        # A master that repeats itself needs the silence, and then as long as our reply took.
        earliest_us = 2 * length * self._char_us + self._silence_us + self._idle_us
        return self._echoing or self._since(self._started) < earliest_us

    def _since(self, ticks: "Any") -> int:
        return abs(ticks_diff(ticks_us(), ticks))

    def _set_timer(self, period_us: int) -> None:
        self._timer.init(mode=_ONE_SHOT, period=period_us, tick_hz=1_000_000, callback=self._step)
