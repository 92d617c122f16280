import json
import math
from typing import Annotated

import typer

from vacgauge.client.device import CHANNELS, Device
from vacgauge.client.link import Link
from vacgauge.client.target import Json, Target, check_choice, with_target
from vacgauge.errors import UserError

Limit = Annotated[str | None, typer.Option(metavar="MBAR", help="In mbar, or 'none' to unset it.")]


@with_target
def command(
    target: Target,
    channel: Annotated[int | None, typer.Option(help="The channel to change: 1 or 2.")] = None,
    high: Limit = None,
    low: Limit = None,
    as_json: Json = False,
) -> None:
    """Show the relay limits, or set those of one channel. They are always in mbar."""
    given = {side: text for side, text in (("high", high), ("low", low)) if text is not None}
    if channel is not None:
        check_choice("--channel", channel, CHANNELS)
    elif given:
        raise UserError("say which channel to change: --channel 1 or --channel 2")
    wanted = {f"{side}_limit_{channel}": _parse(side, text) for side, text in given.items()}

    with Link(target) as link:
        device = Device(link)
        readable = device.map == "extended"
        if not readable and (not wanted or None in wanted.values()):
            raise UserError(
                f"the classic map cannot {'unset' if wanted else 'report'} limits; "
                "use the controller's page, or set modbus.map to extended"
            )
        if wanted:
            device.write_limits(wanted)
        held = device.limits() if readable else None

    if as_json:
        print(json.dumps({"map": device.map, "unit": "mbar", "sent": wanted, "limits": held}))
    elif held is None:
        sent = " and ".join(f"{side} {text} mbar" for side, text in given.items())
        print(f"Channel {channel}: saved {sent}, snapped to the gauge's table.")
        print("The classic map cannot report the snapped values; the controller's page shows them.")
    else:
        for n in CHANNELS:
            sides = (_describe(side, f"{side}_limit_{n}", held, wanted) for side in ("high", "low"))
            print(f"Channel {n}: {', '.join(sides)}")


def _parse(side: str, text: str) -> float | None:
    if text.lower() == "none":
        return None
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if value != 0 and not 1e-30 <= value <= 1e30:
        raise UserError(f"--{side} accepts a pressure in mbar, 0 or more, or 'none', not {text!r}")
    return abs(value)


def _describe(
    side: str, name: str, held: dict[str, float | None], wanted: dict[str, float | None]
) -> str:
    value, sent = held[name], wanted.get(name)
    if value is None:
        return f"{side} not set"
    snapped = sent is not None and not math.isclose(sent, value, rel_tol=1e-6)
    return f"{side} {value:g} mbar" + (f" (snapped from {sent:g})" if snapped else "")
