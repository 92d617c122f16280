import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from vacgauge.client.beat import beats
from vacgauge.client.device import Device, Reading
from vacgauge.client.link import Link, LinkError
from vacgauge.client.logfile import open_log, row_for
from vacgauge.client.plot import Plot
from vacgauge.client.target import ClassicUnit, Target, check_range, with_target


@with_target
def command(
    target: Target,
    out: Annotated[
        Path | None, typer.Option(help="Write to this file; an earlier log there is continued.")
    ] = None,
    interval: Annotated[float, typer.Option(help="Seconds between rows.")] = 1.0,
    duration: Annotated[float | None, typer.Option(help="Stop after so many seconds.")] = None,
    plot: Annotated[
        Path | None, typer.Option(help="At the end, draw the run: .png, .svg or .pdf.")
    ] = None,
    unit: ClassicUnit = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line.")] = False,
) -> None:
    """Record both pressures as CSV, until Ctrl-C. A lost controller is marked and waited for."""
    check_range("--interval", interval, 0.01, 86400)
    if duration is not None:
        check_range("--duration", duration, 0, 1e9)
    picture = Plot(plot) if plot else None

    with Link(target) as link:
        device = Device(link, unit)
        # Silence at the start is a wrong option, not a gap.
        first: Reading | None = device.read()
        if first and first.unit is None:
            _say("The classic map does not report the unit: name it with --unit.")
        lost = False
        with open_log(out, as_json) as write, beats(interval, duration) as beat:
            for _ in beat:
                reading, first = first or _poll(device, lost), None
                lost = reading is None
                moment = datetime.now().astimezone()
                write(row_for(moment, reading))
                if picture:
                    picture.add(moment, reading)
    if picture:
        picture.save()


def _poll(device: Device, was_lost: bool) -> Reading | None:
    try:
        reading = device.read()
    except LinkError as error:
        if not was_lost:
            _say(f"Still trying: {error}")
        return None
    if was_lost:
        _say("The controller answers again.")
    return reading


def _say(message: str) -> None:
    print(message, file=sys.stderr)
