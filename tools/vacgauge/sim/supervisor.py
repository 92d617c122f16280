"""Powers the board, boots it again after every reset, and joins it to its surroundings."""

import asyncio
import json
import signal
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from vacgauge import runtime
from vacgauge.errors import UserError
from vacgauge.sim import calls, installation
from vacgauge.sim.board import layout
from vacgauge.sim.bootloader import Bootloader
from vacgauge.sim.chips import Ram
from vacgauge.sim.circuit import Circuit
from vacgauge.sim.console import Console
from vacgauge.sim.ethernet import Ethernet
from vacgauge.sim.heads import make_heads
from vacgauge.sim.interpreter import Interpreter
from vacgauge.sim.line import Line
from vacgauge.sim.memory import Clock, Memory
from vacgauge.sim.options import Options
from vacgauge.sim.pinouts import wiring_of
from vacgauge.sim.ports import Ports
from vacgauge.sim.radio import MAC, Radio
from vacgauge.sim.record import Record
from vacgauge.sim.visitors import Visitors

_RESET_CAUSES = {
    layout.EXIT_WATCHDOG: layout.WDT_RESET,
    layout.EXIT_POWER_CUT: layout.PWRON_RESET,
    layout.EXIT_SOFT_RESET: layout.SOFT_RESET,
}
_UP_TIMEOUT_S = 60
_BOOTS_TO_COME_UP = 6
_ORDER_TIMEOUT_S = 10
_FIRST_READINGS = 8
_TICK_S, _FLASH_SETTLES_S = 0.01, 0.04


class FirmwareDown(UserError):
    """The board runs, but its firmware never gets as far as serving."""


class Supervisor:
    """Lives on one event loop; `cleanup` takes it all down again."""

    def __init__(self, folder: Path, options: Options, cleanup: ExitStack) -> None:
        self._loop = asyncio.get_running_loop()
        self._image = folder / "flash.img"
        self.options = options
        self._program = options.interpreter or runtime.micropython()
        self.memory = Memory()
        cleanup.callback(self.memory.close)
        self.words = self.memory.words
        self.clock = Clock(self.memory, options.speed)
        self.record = Record()
        self.ports = Ports(options.port)
        cleanup.callback(self.ports.close)
        self.line = Line(self.memory, self.clock, self.record)
        cleanup.callback(self.line.close)
        self.line.add_master(folder / "rs485")
        self.console = Console(folder / "console", self._interrupt)
        cleanup.callback(self.console.close)
        self.radio = Radio(options, self.clock.seconds)
        self.bootloader = Bootloader(folder, options.has_ota, options.chip.image_id)
        self.installation = installation.default()
        wiring = wiring_of(options.board, self.installation.settings)
        self.circuit = Circuit(self.memory, self.record, wiring)
        self.ethernet = Ethernet(self.radio)
        self.visitors = Visitors(self.memory, self.ports, self._ifconfig)
        cleanup.callback(self.visitors.close)
        self.heads = make_heads(options, self.memory, self.clock)
        self.boots = self.reset_cause = 0
        self.key, self.key_until = 1, 0.0
        self.interpreter: Interpreter | None = None
        self._failure: str | None = None
        self._writes_read = self._writes_seen = 0
        self._report = b""
        self._answer: asyncio.Future[bytes] | None = None
        self._one_order = asyncio.Lock()
        self._timers: dict[str, asyncio.TimerHandle] = {}
        cleanup.callback(self._cancel_timers)
        cleanup.callback(self.power_off)
        self.words[layout.ERASE_US] = round(options.erase_ms * 1000)
        self.words[layout.ECHO] = options.echo
        self.words[layout.CHIP_TIME] = options.chip_time

    def _ifconfig(self, interface: str) -> "tuple[str, ...] | None":
        """None while the interface is down."""
        if interface == "ap":
            return self.radio.access_point.ifconfig() if self.radio.access_point.on else None
        client = self.radio.station if interface == "station" else self.ethernet
        return client.ifconfig() if client.isconnected() else None

    def _after(self, seconds: float, action: Any, *args: object) -> None:
        """Each action has at most one call pending."""
        if pending := self._timers.get(action.__name__):
            pending.cancel()
        self._timers[action.__name__] = self._loop.call_later(seconds, action, *args)

    def _cancel_timers(self) -> None:
        for timer in self._timers.values():
            timer.cancel()

    def power_on(self) -> None:
        if self.interpreter is None:
            self._boot(layout.PWRON_RESET)

    def power_off(self) -> None:
        if pending := self._timers.get("_boot"):
            pending.cancel()
        if self.interpreter:
            self.interpreter.stop()
        self._stopped()
        self._failure = "the power is off"
        for pin in range(layout.PINS):
            self._pin_changed(self.clock.now_us(), pin, layout.FLOATING)
            self.memory.bytes[layout.PIN_LEVELS + pin] = 0
            self.memory.bytes[layout.PIN_MODES + pin] = 0
        self.words[layout.RTC_LENGTH] = 0
        self.circuit.power_off(self.clock.now_us())
        self._drive_heads(self.clock.now_us())

    def _stopped(self) -> None:
        self.interpreter = None
        self.line.board_stopped()
        self.console.drain()
        for word in ("BAUD", "PROGRESS", "SOCKETS", "ORDER", "INTERRUPT", "CONVERSIONS"):
            self.words[getattr(layout, word)] = 0

    def _exited(self, status: int) -> None:
        started = self.words[layout.PROGRESS] & layout.RAN_MAIN
        cause = _RESET_CAUSES.get(status, layout.HARD_RESET)
        self._stopped()
        if cause == layout.PWRON_RESET:
            self.power_off()
            self._failure = None
        elif cause == layout.WDT_RESET:
            self.console.show(b"Task watchdog got triggered\r\n")
        elif not started:
            self._failure = f"{self._program} ended with status {status} before it ran main.py"
            return
        elif cause == layout.HARD_RESET and status != layout.EXIT_RESET:
            self.console.show(f"The interpreter crashed with status {status}\r\n".encode())
        # The pause keeps a firmware that resets at once from taking a whole core.
        self._after(0.02 if cause == layout.HARD_RESET else 0, self._boot, cause)

    def _boot(self, cause: int) -> None:
        options = self.options
        self.boots += 1
        self.reset_cause = cause
        self._failure = None
        self.record.add("boot", self.clock.now_us(), cause=cause)
        if cause != layout.SOFT_RESET:
            self.words[layout.WATCHDOG_MS] = 0
            self.radio.reset()
            self.ethernet.reset()
            self.bootloader.choose()
        self._read_settings()
        wiring, chip = wiring_of(options.board, self.installation.settings), options.chip
        self.circuit.start(wiring, self.clock.now_us())
        self.ethernet.part = wiring.ethernet
        self.line.uses_driver_enable = wiring.de is not None
        self.tick()
        stall_ms = options.max_stall_ms
        config = {
            "memory": self.memory.descriptor,
            "partitions": self.bootloader.open_partitions(),
            "running": self.bootloader.running,
            "wiring": wiring.for_the_interpreter(),
            "pins": chip.pins,
            "hertz": chip.hertz,
            "reset_cause": cause,
            "raw_repl": self.console.prepare(cause == layout.SOFT_RESET),
            "version": options.version,
            "heap": options.heap_bytes,
            "wrap_ms": options.wrap_ms,
            "max_stall_us": layout.TICKS_HALF if stall_ms is None else round(stall_ms * 1000),
            "mac": list(MAC),
            "build": chip.build + "-OTA" * options.has_ota,
            "machine": chip.machine_name(options.has_ota, options.version),
        }
        self.interpreter = Interpreter(
            self._program, config, self.console.terminal, self._event, self._call, self._exited
        )
        self.line.board = self.interpreter.line

    async def wait_until_up(self) -> None:
        """Until the firmware serves bus and web and has its first readings, or has given up."""
        deadline = self._loop.time() + _UP_TIMEOUT_S
        since: dict[tuple[int, int], float] = {}
        last_boot = self.boots + _BOOTS_TO_COME_UP
        while not self._failure and (now := self._loop.time()) < deadline:
            if self.boots > last_boot:
                break
            progress = self.words[layout.PROGRESS]
            waited_s = now - since.setdefault((self.boots, progress), now)
            if progress & (layout.AT_PROMPT if self.options.serves else layout.RAN_MAIN):
                return
            if progress & layout.SERVING_BUS:
                measured = self.words[layout.CONVERSIONS] >= _FIRST_READINGS
                if (measured or waited_s > 0.3) if progress & layout.SERVING_WEB else waited_s > 5:
                    return
            await asyncio.sleep(0.004)
        lines = self.console.log.decode(errors="replace").strip().splitlines()
        ending = f"; the console ends: {' | '.join(lines[-3:])}" if lines else ""
        if self._failure:
            raise UserError(self._failure + ending)
        raise FirmwareDown("the firmware does not come up" + ending)

    def tick(self, look_at_flash: bool = False) -> int:
        """Bring the heads and the keys up to date. Returns the board's time as the heads saw it."""
        writes = self.words[layout.FLASH_WRITES]
        if writes != self._writes_read and (look_at_flash or writes == self._writes_seen):
            self._read_settings()
        self._writes_seen = writes
        us = self.clock.now_us()
        self._drive_heads(us)
        pressed = self.clock.seconds() < self.key_until
        self.circuit.press(self.key if pressed else 0)
        steady = all(head.is_steady() for head in self.heads) and not pressed
        # While all is steady, only a save can change what a head says.
        self.words[layout.FLASH_WATCHED] = steady
        if not steady:
            self._after(_TICK_S, self.tick)
        elif self.words[layout.FLASH_WRITES] != self._writes_read:
            self._after(_FLASH_SETTLES_S, self.tick)
        return us

    def _drive_heads(self, us: int) -> None:
        for head in self.heads:
            head.drive(self.installation, self.circuit, us)

    def _read_settings(self) -> None:
        self._writes_read = self.words[layout.FLASH_WRITES]
        found = installation.read(self._image) or self.installation
        self.installation = replace(found, settings={**found.settings, **self.options.wired_as})

    def _event(self, kind: int, ticks: int, value: int, data: bytes) -> None:
        us = self.clock.from_ticks(ticks)
        outputs = dict(self.circuit.outputs)
        if kind == layout.PIN_EDGE:
            self._pin_changed(us, value >> 2, value & 3)
        elif kind == layout.I2C_WRITE:
            self.circuit.i2c.written(value >> 1, data, more=bool(value & 1))
            self.circuit.switch(us)
        elif kind == layout.SPI_WRITE:
            self.circuit.spi_written(data)
        elif kind == layout.FLASH_CHANGES:
            self._after(_FLASH_SETTLES_S, self.tick)
        elif kind == layout.SENT:
            self.line.sent(us, value, data)
        elif kind == layout.OPENED:
            self.line.sending_baud = value
        elif kind == layout.RECEIVED:
            self.line.heard(us, value, data)
        else:
            self._report += data
            if not value and self._answer and not self._answer.done():
                self._answer.set_result(self._report)
        if outputs != self.circuit.outputs:
            self._drive_heads(us)
            self._after(_TICK_S, self.tick)

    def _pin_changed(self, us: int, pin: int, level: int) -> None:
        if pin == self.circuit.wiring.de and layout.HIGH in (level, self.circuit.levels[pin]):
            self.line.driver_enable(us, level == layout.HIGH)
        self.circuit.pin_changed(us, pin, level)

    def _call(self, request: bytes) -> bytes:
        devices = {
            "bootloader": self.bootloader,
            "ports": self.ports,
            "ram": Ram(self.options.chip, self.radio.station.on or self.radio.access_point.on),
            "ethernet": self.ethernet,
            "radio": self.radio,
            "station": self.radio.station,
            "access_point": self.radio.access_point,
        }
        return calls.answer(request, devices)

    async def order(self, order: int, argument: int = 0) -> dict[str, Any]:
        """Have something done inside the interpreter; see board/orders.py."""
        async with self._one_order:
            if self.interpreter is None:
                raise UserError("the board is not running")
            self._report, self._answer = b"", self._loop.create_future()
            self.words[layout.ORDER_ARGUMENT] = argument
            self.words[layout.ORDER] = order
            self.interpreter.wake()
            try:
                return dict(json.loads(await asyncio.wait_for(self._answer, _ORDER_TIMEOUT_S)))
            except TimeoutError:
                raise UserError(f"the board did not answer within {_ORDER_TIMEOUT_S} s") from None

    def _interrupt(self) -> None:
        self.words[layout.INTERRUPT] = 1
        # The signal strikes anywhere, while on the chip nothing can end an erase.
        self._after(0.25 + self.words[layout.ERASE_US] / 1e6, self._force_interrupt)

    def _force_interrupt(self) -> None:
        """Code that never waits does not see the flag, and gets the unix port's signal."""
        if self.words[layout.INTERRUPT] and self.interpreter:
            if not self.words[layout.PROGRESS] & layout.RAN_MAIN:
                self._after(0.25, self._force_interrupt)
                return
            self.words[layout.INTERRUPT] = 0
            if self.console.is_running_code():
                self.interpreter.process.send_signal(signal.SIGINT)
