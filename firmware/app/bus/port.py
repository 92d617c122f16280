"""The RS-485 port: when a reply leaves, and the driver-enable pin around it.

All of it runs in soft callbacks, which never interrupt each other. Tasks only set a flag and
ask for `_advance` to be scheduled.
"""

import asyncio
from sys import print_exception
from time import sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_us

from micropython import const, schedule

from app.transient import borrowed
from modbus_rtu.slave import REQUESTS

if False:  # types only
    from typing import Any

    from app.controller import Controller
    from modbus_rtu.slave import Slave

# Measuring waits while a callback runs, so waits longer than these are left to the timer.
_SPIN_US = const(2000)
_FLUSH_MS = const(2)  # and the fraction of one more
_BACKSTOP_MS = const(50)
_ONE_SHOT = const(0)
_COUNTERS = const(6)  # the first words of `Slave.state`

# Parts of `_busy`: while either is set, no reply starts.
_SENDING = const(0x1FF)  # the length of the reply under way
_HELD = const(0x200)


class Port:
    def __init__(self, controller: "Controller") -> None:
        hardware = controller.hardware
        self._store = store = controller.store
        self._uart = hardware.uart
        self._pins = hardware.uart_pins
        self._timer = hardware.bus_timer
        # A transceiver that turns around by itself has no pin; `bool` takes the level instead.
        self._drive: Any = hardware.de.value if hardware.de else bool
        with borrowed("app.bus.setup") as setup:
            slave: Slave = setup.build_slave(controller)
        self.slave = slave
        self.registers: Any = slave.registers
        self._frame = slave.frame
        slave.on_change = self._on_change
        slave.hears_itself = self._hears_itself
        self._step = self._advance  # bound once, since binding allocates
        self._wake = asyncio.ThreadSafeFlag()
        self._busy = _HELD
        self._line: tuple[Any, ...] = ()
        self._stale = self._echoing = False
        self._heard = self._started = ticks_us()
        self.baseline = slave.state[:_COUNTERS]  # the counters when ID or line last changed
        self._line_requests = 0  # the count of requests when the line last changed
        store.watch(self._on_settings)

    def start(self) -> None:
        self._configure()
        self.release()

    def stop(self) -> None:
        self._busy |= _HELD
        self._line = ()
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

    def line_confirmed(self) -> bool:
        """Whether a request has reached us at the line settings that are saved now."""
        return not self._stale and self.slave.state[REQUESTS] != self._line_requests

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
            waiting = self._uart.any()
            seen = waiting and (waiting, sum(self.slave.state[:_COUNTERS]))
            # More than any frame, or bytes that have lain there since the last look.
            if waiting > 256 or (waiting and seen == before):
                self._kick(self._recover)
            elif self._busy or self._stale or self.slave.occupied():
                self._kick()
            before = seen

    def _recover(self, _: object) -> None:
        """The idle interrupt was lost, or has stopped."""
        if self._line:
            self._listen()
            # No silence is sure here, so the reply waits for all of it.
            slave = self.slave
            on_reply, slave.on_reply = slave.on_reply, self._on_change
            slave.receive(self._uart)
            slave.on_reply = on_reply

    def _kick(self, callback: "Any" = None) -> None:
        try:
            schedule(callback or self._step, None)
        except RuntimeError:
            pass  # The queue is full. The backstop asks again.

    def _on_settings(self, keys: "list[str]") -> None:
        if any(key.startswith("modbus.") for key in keys):
            self._stale = True
            self._kick()

    def _configure(self) -> None:
        store, slave = self._store, self.slave
        self._stale = False
        unit = store["modbus.id"]
        line = store["modbus.baud"], store["modbus.parity"], store["modbus.stop_bits"]
        baud, parity, stop = line
        if line != self._line or unit != slave.unit:
            slave.set_unit(unit)
            self.baseline = slave.state[:_COUNTERS]
        if line != self._line:
            code = {"even": 0, "odd": 1}.get(parity)
            self._uart.init(baudrate=baud, bits=8, parity=code, stop=stop, **self._pins)
            self._line = line
            self._line_requests = slave.state[REQUESTS]
            self._listen()

        bits = 9 + stop + (parity != "none")
        self._char_us = bits * 1_000_000 // baud + 1
        # The standard counts 11 bits to a character, whatever the line uses.
        self._silence_us = 1750 if baud > 19200 else max(bits, 11) * 3_500_000 // baud + 1
        # The idle interrupt comes no sooner than this after the last byte.
        self._idle_us = max(20_000_000 // baud, 500)
        self._gap_us = max(store["modbus.gap_ms"] * 1000, self._silence_us - self._idle_us)
        self._turnaround_us = self._silence_us + store["modbus.delay_ms"] * 1000
        pause_us = self._turnaround_us - self._idle_us
        self._pause_us = pause_us if pause_us <= _SPIN_US else 0
        slave.on_reply = self._send if self._pause_us else self._send_later

    def _listen(self) -> None:
        uart = self._uart
        # Off first: the port works out the idle time here, and must not find its timer running.
        uart.irq(None)
        uart.irq(self.slave.receive, uart.IRQ_RXIDLE)

    def _on_change(self, _: int) -> None:
        self._heard = ticks_us()
        self._advance()

    def _send_later(self, _: int) -> None:
        # The request came by itself, so the interrupt was its own and that much silence is sure.
        self._heard = ticks_add(ticks_us(), -self._idle_us)
        self._advance()

    def _advance(self, _: object = None) -> None:
        """Do what is due, or set the timer for it. A needless call does no harm."""
        slave = self.slave
        if not self._line:
            return None
        if slave.writes:
            self._wake.set()
        if self._busy & _SENDING:
            left_us = (self._busy & _SENDING) * self._char_us - self._since(self._started)
            if left_us > (_FLUSH_MS + 1) * 1000:
                return self._set_timer(left_us - _FLUSH_MS * 1000)
            self._finish()
        length = slave.reply_length()
        if self._stale and not (length or slave.writes):
            self._configure()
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
        self._drive(1)
        self._started = ticks_us()
        self._uart.write(self._frame, length)
        if lead_ms <= 0:
            self._finish()
        return True

    def _finish(self) -> None:
        uart = self._uart
        on_time = not uart.txdone()
        try:
            uart.flush()
        except OSError:
            pass  # It has waited twice as long as any reply takes.
        self._drive(0)
        self._busy &= ~_SENDING
        self._heard = ticks_us()
        if on_time:
            self._echoing = uart.any() > 2  # more than stray bytes
        if self._stale:
            self._kick()

    def _hears_itself(self, length: int) -> bool:
        # A master that repeats itself needs the silence, and then as long as our reply took.
        earliest_us = 2 * length * self._char_us + self._silence_us + self._idle_us
        return self._echoing or self._since(self._started) < earliest_us

    def _since(self, ticks: "Any") -> int:
        return abs(ticks_diff(ticks_us(), ticks))

    def _set_timer(self, period_us: int) -> None:
        self._timer.init(mode=_ONE_SHOT, period=period_us, tick_hz=1_000_000, callback=self._step)
