import json
import math
from collections.abc import Iterator
from typing import Annotated

import typer

from vacgauge.client.controller import Controller
from vacgauge.client.pressure import Pressure, parse_limit
from vacgauge.client.reading import CHANNELS, RELAYS, Limits, Reading, title
from vacgauge.client.target import Json, Target, check_choice, with_target
from vacgauge.errors import UserError
from vacuum import units

Limit = Annotated[
    str | None,
    typer.Option(metavar="PRESSURE", help="In mbar, or with a unit as in 100mTorr, or 'none'."),
]
Wanted = dict[str, Pressure | None]
_SIDES = ("high", "low")


@with_target
def command(
    target: Target,
    channel: Annotated[int | None, typer.Option(help="The channel to change: 1 or 2.")] = None,
    relay: Annotated[int | None, typer.Option(help="Or the relay to change: 1 to 4.")] = None,
    high: Limit = None,
    low: Limit = None,
    unit: Annotated[
        str | None, typer.Option(help="Read plain numbers, and show the limits, in this unit.")
    ] = None,
    as_json: Json = False,
    password: Annotated[
        str | None, typer.Option(envvar="VACGAUGE_PASSWORD", help="For a change with --url.")
    ] = None,
) -> None:
    """Show the relays' limits in the controller's unit, or set those of one relay."""
    if unit is not None:
        check_choice("--unit", unit, units.NAMES)
    given = {side: text for side, text in zip(_SIDES, (high, low)) if text is not None}
    relay = _chosen(channel, relay)
    if given and not relay:
        raise UserError("say which to change: --channel 1 or 2, or --relay 1 to 4")
    wanted = {side: parse_limit(f"--{side}", text, unit or "mbar") for side, text in given.items()}

    with Controller(target, password=password) as controller:
        if wanted:
            texts = {side: limit.text if limit else None for side, limit in wanted.items()}
            controller.set_limits(relay, **texts)
        if wanted and controller.map == "classic":
            _report_unread(relay, wanted, as_json)
            return
        held, reading = controller.limits(), controller.read()

    shown = {n: limits for n, limits in held.items() if n == relay or _in_use(n, limits, reading)}
    if as_json:
        print(_as_json(reading.map, relay, wanted, shown))
    else:
        print("\n".join(_lines(shown, reading, unit or reading.unit or "mbar", relay, wanted)))


def _chosen(channel: int | None, relay: int | None) -> int:
    """The relay's number, or 0 for none."""
    if channel is not None and relay is not None:
        raise UserError("give either --channel or --relay")
    if channel is not None:
        check_choice("--channel", channel, CHANNELS)
    if relay is not None:
        check_choice("--relay", relay, RELAYS)
    return channel or relay or 0


def _in_use(relay: int, limits: Limits, reading: Reading) -> bool:
    wired = f"relay{relay}" in (reading.outputs or {})
    return relay in CHANNELS or wired or limits != Limits(None, None)


def _as_json(map_name: str, relay: int, wanted: Wanted, held: dict[int, Limits] | None) -> str:
    sent = {f"{side}_limit_{relay}": limit and limit.mbar for side, limit in wanted.items()}
    limits = None
    if held:
        limits = {f"{side}_limit_{n}": getattr(held[n], side) for n in held for side in _SIDES}
    return json.dumps({"map": map_name, "unit": "mbar", "sent": sent, "limits": limits})


def _report_unread(relay: int, wanted: Wanted, as_json: bool) -> None:
    if as_json:
        print(_as_json("classic", relay, wanted, None))
        return
    saved = " and ".join(f"{side} {limit}" for side, limit in wanted.items())
    print(f"Channel {relay}: saved {saved}, snapped to the gauge's table in mbar.")
    print("The classic map cannot report the snapped values; the controller's page shows them.")


def _lines(
    held: dict[int, Limits], reading: Reading, unit: str, changed: int, wanted: Wanted
) -> Iterator[str]:
    for n, limits in held.items():
        sent = wanted if n == changed else {}
        sides = (f"{s} {_describe(getattr(limits, s), sent.get(s), unit)}" for s in _SIDES)
        name = title(n, reading.channels[n - 1]) if n in CHANNELS else f"Relay {n}"
        yield f"{name}: {', '.join(sides)}"
    for foreign in {limit.unit for limit in wanted.values() if limit} - {"mbar", reading.unit}:
        if reading.map != "http":
            yield f"Modbus snapped them in mbar, as the controller is not set to {foreign}."


def _describe(mbar: float | None, sent: Pressure | None, unit: str) -> str:
    """A limit that was just typed is shown in the unit that it was typed in."""
    if mbar is None:
        return "not set"
    held = Pressure(mbar).rounded_to(sent.unit if sent else unit)
    snapped = sent and not math.isclose(sent.mbar, mbar, rel_tol=1e-4)
    return f"{held} (snapped from {sent.value:g})" if sent and snapped else str(held)
