import json
import math
from typing import Annotated

import typer

from vacgauge.client.controller import Controller
from vacgauge.client.device import CHANNELS
from vacgauge.client.pressure import Pressure, parse_limit
from vacgauge.client.target import Json, Target, check_choice, with_target
from vacgauge.errors import UserError

Limit = Annotated[
    str | None,
    typer.Option(metavar="PRESSURE", help="In mbar, or with a unit as in 100mTorr, or 'none'."),
]
_SIDES = ("high", "low")


@with_target
def command(
    target: Target,
    channel: Annotated[int | None, typer.Option(help="The channel to change: 1 or 2.")] = None,
    high: Limit = None,
    low: Limit = None,
    as_json: Json = False,
    password: Annotated[
        str | None, typer.Option(envvar="VACGAUGE_PASSWORD", help="For a change with --url.")
    ] = None,
) -> None:
    """Show the relay limits in the controller's unit, or set those of one channel."""
    given = {side: text for side, text in zip(_SIDES, (high, low)) if text is not None}
    if channel is not None:
        check_choice("--channel", channel, CHANNELS)
    elif given:
        raise UserError("say which channel to change: --channel 1 or --channel 2")
    wanted = {f"{s}_limit_{channel}": parse_limit(f"--{s}", text) for s, text in given.items()}

    with Controller(target, password=password) as controller:
        if channel and given:
            controller.set_limits(channel, **given)
        held = None if given and controller.map == "classic" else _held(controller)
        map_name, unit = controller.map, controller.unit or "mbar"

    if as_json:
        sent = {name: limit and limit.mbar for name, limit in wanted.items()}
        print(json.dumps({"map": map_name, "unit": "mbar", "sent": sent, "limits": held}))
    elif held is None:
        saved = " and ".join(f"{side} {limit}" for side, limit in zip(given, wanted.values()))
        print(f"Channel {channel}: saved {saved}, snapped to the gauge's table.")
        print("The classic map cannot report the snapped values; the controller's page shows them.")
    else:
        for n in CHANNELS:
            names = {side: f"{side}_limit_{n}" for side in _SIDES}
            sides = (f"{s} {_describe(held[k], wanted.get(k), unit)}" for s, k in names.items())
            print(f"Channel {n}: {', '.join(sides)}")


def _held(controller: Controller) -> dict[str, float | None]:
    limits = {n: controller.limits(n) for n in CHANNELS}
    return {f"{side}_limit_{n}": getattr(limits[n], side) for n in CHANNELS for side in _SIDES}


def _describe(mbar: float | None, sent: Pressure | None, unit: str) -> str:
    """A limit that was just typed is shown in the unit that it was typed in."""
    if mbar is None:
        return "not set"
    held = Pressure(mbar).rounded_to(sent.unit if sent else unit)
    snapped = sent and not math.isclose(sent.mbar, mbar, rel_tol=1e-4)
    return f"{held} (snapped from {sent.value:g})" if sent and snapped else str(held)
