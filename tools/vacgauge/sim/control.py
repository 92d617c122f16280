"""The control lines: one line in, one JSON object out. Each public method is one of them."""

import asyncio
import inspect
import math
import shlex
from collections.abc import Callable
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any, Literal, get_args, get_origin
from urllib.parse import unquote_to_bytes

from vacgauge.errors import UserError
from vacgauge.sim.board import layout
from vacgauge.sim.cathode import Striking
from vacgauge.sim.heads import Exposure, Head, make_chambers
from vacgauge.sim.i2c_bus import Expander
from vacgauge.sim.parts.dacs import Gp8403, Mcp4725
from vacgauge.sim.parts.oled import Sh1106
from vacgauge.sim.radio import Network
from vacgauge.sim.state import describe
from vacgauge.sim.supervisor import Supervisor
from vacgauge.sim.visitors import PEERS, Route

Channel = Literal["1", "2"]
Switch = Literal["on", "off"]
Condition = Literal["ok", "removed", "silent", "stuck", "frozen"]
Reply = dict[str, Any]

_CONDITIONS = {
    "ok": layout.OK,
    "removed": layout.REMOVED,
    "stuck": layout.STUCK,
    "frozen": layout.FROZEN,
    "silent": layout.SILENT,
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
        self._circuit = supervisor.circuit

    def _head(self, channel: Channel) -> Head:
        return self._board.heads[int(channel) - 1]

    def _stepped(self, channel: Channel) -> Reply:
        us = self._board.tick()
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

    def divider(self, channel: Channel, ratio: float) -> None:
        self._head(channel).divider = _within("the ratio", ratio, 1, 50)

    def chamber(self, arrangement: Literal["shared", "separate"]) -> None:
        chambers = make_chambers(arrangement == "shared", self._board.clock)
        for head, chamber in zip(self._board.heads, chambers):
            head.chamber = chamber

    def pump(self, channel: Channel, times: Literal["again", "once"] = "again") -> None:
        self._head(channel).chamber.pump_down(once=times == "once")
        self._head(channel).connect()

    def inrush(self, channel: Channel, seconds: float = 2) -> Reply:
        self._head(channel).chamber.let_air_in(_within("seconds", seconds, 1e-3, 1e9))
        return self._stepped(channel)

    def plug(self, channel: Channel) -> Reply:
        self._head(channel).connect()
        return self._stepped(channel)

    def strike(self, channel: Channel, striking: Striking, seconds: float = -1) -> None:
        delay_s = None if seconds == -1 else _within("seconds", seconds, 0, 1e6)
        self._head(channel).discharge.behave(striking, delay_s)

    def exposure(self, channel: Channel, mbar: float) -> None:
        self._head(channel).exposure = Exposure(_within("mbar", mbar, 0, 1e6))

    def valve(self, channel: Channel, position: Literal["open", "closed"]) -> None:
        self._head(channel).chamber.set_valve(position == "open")

    def leak(self, channel: Channel, mbar_l_s: float, litres: float = 10) -> None:
        rate, volume = _within("the leak", mbar_l_s, 0, 1e6), _within("litres", litres, 1e-3, 1e6)
        self._head(channel).chamber.set_leak(rate, volume)

    def converter(self, state: Literal["ok", "removed", "stuck", "frozen"]) -> None:
        self._words[layout.CONVERTER] = _CONDITIONS[state]
        self._circuit.i2c.settle()

    def _set_condition(self, name: str, kind: Any, condition: Condition, address: str = "") -> None:
        bus = self._circuit.i2c
        found = [at for at, part in bus.parts.items() if isinstance(part, kind)]
        found = [at for at in found if address.lower() in ("", hex(at))]
        if not found:
            raise UserError(
                f"there is no {name} {f'at {address} ' if address else ''}on the I2C bus"
            )
        for at in found:
            bus.set_condition(at, _CONDITIONS[condition])
        self._circuit.switch(self._board.clock.now_us())

    def expander(self, condition: Condition, address: str = "") -> None:
        self._set_condition("expander", Expander, condition, address)

    def display(self, condition: Condition) -> None:
        self._set_condition("display", Sh1106, condition)

    def dac(self, condition: Condition) -> None:
        self._set_condition("DAC", Mcp4725 | Gp8403, condition)

    def i2c(self, condition: Literal["ok", "stuck", "hung"]) -> None:
        self._words[layout.SDA_HELD_CLOCKS] = 9 if condition == "hung" else 0
        self._circuit.i2c.shorted = condition == "stuck"
        self._circuit.i2c.settle()

    def screen(self, file: str, scale: int = 1) -> Reply:
        picture, path = self._circuit.picture(), Path(file).absolute()
        _within("the scale", scale, 1, 8)
        try:
            path.write_bytes(picture.png(scale))
        except (OSError, ValueError) as error:
            raise UserError(f"cannot write the picture: {error}") from None
        return {"ok": True, "file": str(path)}

    def button(self, seconds: float, key: int = 1) -> None:
        until = self._board.clock.seconds() + _within("seconds", seconds, 0, 1e6)
        _within("the key", key, 1, max(1, len(self._circuit.wiring.keys)))
        self._board.key, self._board.key_until = key, until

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

    def chip_time(self, switch: Switch) -> None:
        self._words[layout.CHIP_TIME] = switch == "on"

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

    def ethernet(self, cable: Literal["on", "off", "no-dhcp"]) -> None:
        if not self._board.ethernet.part:
            raise UserError("this board has no Ethernet")
        self._board.ethernet.plug(cable != "off", dhcp=cable != "no-dhcp")

    async def via(
        self,
        interface: Literal["ap", "station", "ethernet"],
        address: str = "own",
        port: int = 80,
        peer: str = "",
    ) -> Reply:
        _within("the port", port, 1, 65535)
        try:
            called = None if address == "own" else IPv4Address(address)
            route = Route(interface, called, port, IPv4Address(peer or PEERS[interface]))
        except ValueError as error:
            raise UserError(f"not an IPv4 address: {error}") from None
        outside = await self._board.visitors.open(route)
        return {"port": outside, "url": f"http://127.0.0.1:{outside}", "peer": str(route.peer)}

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
        return describe(self._board)
