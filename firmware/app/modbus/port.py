"""The RS-485 port: when a reply leaves, and the driver-enable pin around it.

All of it runs in soft callbacks, which never interrupt each other. Tasks only set a flag and
ask for `_advance` to be scheduled.
"""

import asyncio
from gc import threshold
from sys import print_exception
from time import sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const, schedule

from modbus_rtu.slave import GARBLED, OCCUPIED, REQUESTS

if False:  # types only
    from array import array
    from typing import Any

    from app.boards.parts import Hardware
    from app.modbus.extended import ExtendedMap
    from app.settings.store import Store
    from app.system import System
    from modbus_rtu.slave import Slave

# Measuring waits while a callback runs, so longer waits than these are left to the timer.
_SPIN_US = const(2000)
_FLUSH_MS = const(2)  # and the fraction of one more
_ONE_SHOT = const(0)

# Parts of `_busy`: while either is set, no reply starts.
_SENDING = const(0x1FF)  # the length of the reply under way
_HELD = const(0x200)


class Port:
    # Kept by `line.configure`.
    line: "tuple[Any, ...]"  # baud rate, parity and stop bits; empty while stopped
    baseline: "array[int]"  # `counts` when the ID or the line last changed
    requests: int  # and the count of requests when the line did

    def __init__(
        self, slave: "Slave", hardware: "Hardware", store: "Store", system: "System"
    ) -> None:
        self.slave, self.store, self.system = slave, store, system
        self._frame, self._state = slave.frame, slave.state
        self.uart: Any = hardware.uart
        self.uart_pins = hardware.uart_pins
        self.line = ()
        self.extended: ExtendedMap | None = None  # the slave's map, if it is that one
        self.counted = self.counts()
        self.moved_s = self.counts()  # the uptime at which each of those was last seen to move
        self._timer: Any = hardware.bus_timer
        # A transceiver that turns around by itself has no pin; `bool` takes the level instead.
        self._drive: Any = hardware.de.value if hardware.de else bool
        slave.on_change, slave.hears_itself = self._on_change, self._hears_itself
        self._step, self._end = self._advance, self._finish  # bound once, since binding allocates
        self._wake = asyncio.ThreadSafeFlag()
        self._configure: Any = None  # set only while a change of the line waits
        self._threshold: Any = threshold()  # as `app.memory` has set it
        self._busy = _HELD
        self._stale = self._echoing = False
        self._unread: object = 0
        self._second = -1
        self._heard = self._started = ticks_us()
        store.watch(self._on_settings)

    def start(self) -> None:
        self._fetch_configure()
        self._follow_settings()
        self.release()

    def stop(self) -> None:
        self._busy |= _HELD
        self.line = ()
        self.uart.irq(None)
        self._timer.deinit()
        self._drive(0)

    def hold(self) -> None:
        """Return once nothing is being sent. No reply starts until `release`."""
        self._busy |= _HELD
        while self._busy & _SENDING:
            sleep_ms(1)  # callbacks run meanwhile, and the timer's one ends the reply
            if self.uart.txdone():
                self._finish()

    def release(self) -> None:
        self._busy &= ~_HELD
        # A callback that found the port held has left one of these behind.
        if self._state[OCCUPIED] or self._configure:
            self._kick()

    def line_confirmed(self) -> bool:
        """Whether a request has reached us at the line settings that are saved now."""
        return not self._stale and self._state[REQUESTS] != self.requests

    def listen(self) -> None:
        # Off first: the idle time is worked out here, and its timer must not be running.
        self.uart.irq(None)
        self.uart.irq(self.slave.receive, self.uart.IRQ_RXIDLE)

    def counts(self) -> "array[int]":
        """The slave's counters, and then its count of refusals."""
        counts = self._state[: GARBLED + 2]
        counts[-1] = self.slave.refusals
        return counts

    def note_counts(self) -> None:
        """Bring `moved_s` up to date."""
        counts = self.counts()
        if counts != self.counted:
            for index, count in enumerate(counts):
                if count != self.counted[index]:
                    self.moved_s[index] = self.system.uptime_s
            self.counted = counts

    async def run(self) -> None:
        """Carry out the writes, which a callback must not. One at a time: they may never end."""
        while True:
            await self.slave.commit(True)
            self._kick()  # It raises the flag again if more are queued.
            await asyncio.sleep_ms(0)  # A raised flag gives no other task a turn.
            await self._wake.wait()

    def tick(self) -> None:
        """Every 50 ms: make up for an interrupt or a callback that was lost."""
        waiting = self.uart.any()
        unread = waiting and (waiting, sum(self._state))
        # More than any frame, or bytes that have lain there since the last look.
        if waiting and (waiting > 256 or unread == self._unread):
            self._kick(self._recover)
        elif self._stale:
            self._fetch_configure()
        elif self._busy or self._state[OCCUPIED] or self.slave.writes:
            self._kick()
        self._unread = unread
        if self._second != self.system.uptime_s:
            self._second = self.system.uptime_s
            self.note_counts()
            if self.extended:
                self.extended.look_for_chores()

    def _on_settings(self, keys: "list[str]") -> None:
        for key in keys:
            if key.startswith("modbus."):
                self._stale = True  # If the heap is full now, `tick` asks again.
                self._fetch_configure()

    def _fetch_configure(self) -> None:
        # A callback cannot import, so it is handed the function.
        if not self._configure:
            from app.modbus.line import configure

            self._configure = configure
        if self.line:
            self._kick()

    def _kick(self, callback: "Any" = None) -> None:
        try:
            schedule(callback or self._step, None)
        except RuntimeError:
            pass  # The queue is full. `tick` asks again.

    # From here on, callbacks.

    def _recover(self, _: object) -> None:
        """The idle interrupt was lost, or has stopped."""
        if self.line:
            self.listen()
            self.slave.receive_plainly(self.uart, 0, False)

    def _follow_settings(self) -> None:
        timing = self._configure(self, self.store)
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
            if not self.uart.txdone():
                return None  # The timer is set to end the reply, and goes on from there.
            self._finish()
        length = slave.reply_length()
        if self._configure and not (length or slave.writes):
            self._follow_settings()
        if self.uart.any():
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
        if self.uart.any():
            return False
        # Armed first, so that DE falls again whatever goes wrong below.
        lead_ms = length * self._char_us // 1000 - _FLUSH_MS
        self._timer.init(mode=_ONE_SHOT, period=lead_ms if lead_ms > 0 else 1, callback=self._end)
        self._busy = length
        threshold(-1)  # A routine collection now would keep that timer waiting.
        self._drive(1)
        self._started = ticks_us()
        self.uart.write(self._frame, length)
        if lead_ms <= 0:
            self._finish()
        return True

    def _finish(self, timer: object = None) -> None:
        """Lower DE as the reply ends. Called by the timer, it also goes on to what is due next."""
        # Like `_send`, small enough for the stack: taking from the heap could start a collection.
        more = self._state[OCCUPIED] or self._configure  # Not after a plain read.
        if self._busy & _SENDING:
            on_time = more and not self.uart.txdone()
            try:
                self.uart.flush()
            except OSError:
                pass  # It has waited twice as long as any reply takes.
            self._drive(0)
            self._busy &= _HELD
            threshold(self._threshold)
            if more:
                self._heard = ticks_us()
                if on_time:
                    self._echoing = self.uart.any() > 2  # more than stray bytes
        if more and timer:
            self._advance()

    def _hears_itself(self, length: int) -> bool:
        # A master that repeats itself needs the silence, and then as long as our reply took.
        earliest_us = 2 * length * self._char_us + self._silence_us + self._idle_us
        return self._echoing or self._since(self._started) < earliest_us

    def _since(self, ticks: "Any") -> int:
        return abs(ticks_diff(ticks_us(), ticks))

    def _set_timer(self, period_us: int) -> None:
        self._timer.init(mode=_ONE_SHOT, period=period_us, tick_hz=1_000_000, callback=self._step)
