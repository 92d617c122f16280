"""The control lines: one line in, one JSON object out. Each public method is one of them."""

import asyncio
import inspect
import math
import shlex
from collections.abc import Callable
from typing import Any, Literal, get_args, get_origin
from urllib.parse import unquote_to_bytes

from vacgauge.errors import UserError
from vacgauge.sim.board import layout
from vacgauge.sim.heads import Head
from vacgauge.sim.radio import Network
from vacgauge.sim.supervisor import Supervisor

Channel = Literal["1", "2"]
Switch = Literal["on", "off"]
Reply = dict[str, Any]

_CONVERTER_STATES = {
    "ok": layout.CONVERTER_OK,
    "removed": layout.CONVERTER_REMOVED,
    "stuck": layout.CONVERTER_STUCK,
    "frozen": layout.CONVERTER_FROZEN,
}


async def carry_out(supervisor: Supervisor, line: str) -> Reply:
    try:
        action, arguments = _parse(Controls(supervisor), line)
        if supervisor.interpreter:
            supervisor.interpreter.drain_events()
        supervisor.tick(look_at_flash=True)
        reply = action(*arguments)
        supervisor.tick()
        return (await reply if asyncio.iscoroutine(reply) else reply) or {"ok": True}
    except UserError as error:
        return {"error": str(error)}


def _parse(controls: "Controls", line: str) -> tuple[Callable[..., Any], list[Any]]:
    try:
        name, *words = shlex.split(line)
    except ValueError:
        raise UserError("the line is empty, or a quote is not closed") from None
    names = [member.replace("_", "-") for member in vars(Controls) if member[0] != "_"]
    if name not in names:
        raise UserError(f"{name!r} is not a control line; these are: {', '.join(names)}")
    action = getattr(controls, name.replace("-", "_"))
    parameters = list(inspect.signature(action).parameters.values())
    required = sum(parameter.default is parameter.empty for parameter in parameters)
    try:
        if not required <= len(words) <= len(parameters):
            raise ValueError
        return action, [_convert(w, parameters[i].annotation) for i, w in enumerate(words)]
    except ValueError:
        raise UserError(" ".join(["usage:", name, *map(_usage, parameters)])) from None


def _convert(word: str, kind: Any) -> Any:
    if get_origin(kind) is Literal:
        return get_args(kind)[get_args(kind).index(word)]
    return kind(word)


def _usage(parameter: inspect.Parameter) -> str:
    text = "|".join(get_args(parameter.annotation)) or parameter.name.upper()
    return text if parameter.default is parameter.empty else f"[{text}]"


def _within(name: str, value: float, lowest: float, highest: float) -> float:
    if math.isnan(value) or not lowest <= value <= highest:
        raise UserError(f"{name} must be from {lowest:g} to {highest:g}")
    return value


class Controls:
    def __init__(self, supervisor: Supervisor) -> None:
        self._board = supervisor
        self._words = supervisor.words

    def _head(self, channel: Channel) -> Head:
        return self._board.heads[int(channel) - 1]

    def _stepped(self, channel: Channel) -> Reply:
        self._board.tick()
        us = self._board.clock.now_us()
        self._board.record.add("input", us, channel=int(channel))
        return {"ok": True, "us": us}

    def volts(self, channel: Channel, volts: float) -> Reply:
        self._head(channel).connect(_within("volts", volts, -100, 100))
        return self._stepped(channel)

    def pressure(self, channel: Channel, mbar: float) -> Reply:
        self._head(channel).chamber.hold(_within("mbar", mbar, 0, 1e6))
        self._head(channel).connect()
        return self._stepped(channel)

    def unplug(self, channel: Channel) -> Reply:
        self._head(channel).unplug()
        return self._stepped(channel)

    def noise(self, channel: Channel, rms_volts: float) -> None:
        self._head(channel).noise_volts = _within("noise", rms_volts, 0, 2)

    def pump(self, channel: Channel) -> None:
        self._head(channel).chamber.pump_down()
        self._head(channel).connect()

    def valve(self, channel: Channel, position: Literal["open", "closed"]) -> None:
        self._head(channel).chamber.set_valve(position == "open")

    def leak(self, channel: Channel, mbar_l_s: float, litres: float = 10) -> None:
        rate, volume = _within("the leak", mbar_l_s, 0, 1e6), _within("litres", litres, 1e-3, 1e6)
        self._head(channel).chamber.set_leak(rate, volume)

    def converter(self, state: Literal["ok", "removed", "stuck", "frozen"]) -> None:
        self._words[layout.CONVERTER] = _CONVERTER_STATES[state]

    def button(self, seconds: float) -> None:
        self._board.button_until = self._board.clock.seconds() + _within("seconds", seconds, 0, 1e6)

    async def power_cycle(self) -> None:
        self._board.power_off()
        await self.power("on")

    async def power(self, switch: Switch) -> None:
        if switch == "off":
            self._board.power_off()
        else:
            self._board.power_on()
            await self.wait()

    async def wait(self) -> None:
        await self._board.wait_until_up()

    def cut_after(self, operations: int) -> None:
        self._words[layout.CUT_AFTER] = int(_within("operations", operations, 0, 1e9))

    def erase_time(self, ms: float) -> None:
        self._words[layout.ERASE_US] = round(_within("ms", ms, 0, 1000) * 1000)

    def echo(self, switch: Switch) -> None:
        self._words[layout.ECHO] = switch == "on"

    def network(
        self,
        switch: Literal["on", "off", "no-dhcp"],
        ssid: str,
        password: str = "",
        rssi: int = -55,
    ) -> None:
        radio = self._board.radio
        name, key = unquote_to_bytes(ssid), unquote_to_bytes(password)
        _within("the name's length in bytes", len(name), 0, 32)
        radio.station.catch_up()
        if switch == "off":
            radio.networks.pop(name, None)
        else:
            radio.networks[name] = Network(name, key, rssi, switch == "on")
        radio.station.catch_up()

    def guest(self, switch: Switch) -> None:
        self._board.radio.guest = switch == "on"

    async def skip(self, seconds: float) -> None:
        await self._board.order(layout.SKIP, round(_within("seconds", seconds, 0, 86400) * 1000))
        self._board.clock.skipped_s += seconds
        self._board.tick()

    async def heap(self) -> Reply:
        return await self._board.order(layout.REPORT_HEAP)

    async def modules(self) -> Reply:
        return await self._board.order(layout.REPORT_MODULES)

    def record(self) -> Reply:
        return {"events": self._board.record.take()}

    def state(self) -> Reply:
        board, words = self._board, self._words
        uart = {
            "baud": words[layout.BAUD],
            "parity": ("none", "odd", "even")[words[layout.PARITY]],
            "stop_bits": words[layout.STOP_BITS],
        }
        return {
            "relays": [board.memory.level(board.wiring[pin]) for pin in ("relay1", "relay2")],
            "relay_closings": list(board.relay_closings),
            "boots": board.boots,
            "flash_writes": words[layout.FLASH_WRITES],
            "ports": board.ports.table(),
            "reset_cause": board.reset_cause,
            "at_prompt": bool(words[layout.PROGRESS] & layout.AT_PROMPT),
            "cut_after": words[layout.CUT_AFTER],
            "pins_high": [pin for pin in range(layout.PINS) if board.memory.level(pin)],
            "uart": uart if uart["baud"] else None,
            "mbar": [head.chamber.mbar() for head in board.heads],
            "conversions": words[layout.CONVERSIONS],
            "sockets": words[layout.SOCKETS],
            "irqs_dropped": words[layout.IRQS_DROPPED],
            "wifi": board.radio.describe(),
            "runtime": board.bootloader.describe(),
            "us": board.clock.now_us(),
            "stalled_ms": words[layout.LAG_MS],
        }
