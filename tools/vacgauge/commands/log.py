import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from vacgauge.client.beat import beats
from vacgauge.client.controller import Controller
from vacgauge.client.link import GATEWAY_SILENCE, LinkError, NoAnswer, Refused, Unreachable
from vacgauge.client.logfile import open_log, row_for
from vacgauge.client.plot import Plot
from vacgauge.client.reading import Reading
from vacgauge.client.target import ClassicUnit, Target, check_range, with_target
from vacgauge.errors import UserError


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
    """Record both pressures as CSV, until Ctrl-C. A controller that is off is waited for."""
    check_range("--interval", interval, 0.01, 86400)
    if duration is not None:
        check_range("--duration", duration, 0, 1e9)
    picture = Plot(plot) if plot else None

    with Controller(target, unit) as controller:
        watch = _Watch(controller, target)
        # Before the file is opened, so that a wrong option leaves none behind.
        first = [watch.poll()]
        with open_log(out, as_json) as write, beats(interval, duration) as beat:
            for _ in beat:
                reading = first.pop() if first else watch.poll()
                moment = datetime.now().astimezone()
                write(row_for(moment, reading))
                if picture:
                    picture.add(moment, reading)
    if not watch.has_answered:
        raise UserError(f"nothing was recorded: {watch.loss}")
    if picture:
        picture.save()


class _Watch:
    """Polls a controller, and says when it goes and comes."""

    def __init__(self, controller: Controller, target: Target) -> None:
        self._controller = controller
        self._over_network = not target.port or "://" in target.port
        self.has_answered = False
        self.loss: LinkError | None = None

    def poll(self) -> Reading | None:
        try:
            reading = self._controller.read()
        except LinkError as error:
            if not (self.has_answered or self.loss or self._may_be_off(error)):
                raise
            if not self.loss:
                _say(f"Still trying: {error}")
            self.loss = error
            return None
        if self.loss:
            _say(
                "The controller answers again." if self.has_answered else "The controller answers."
            )
        if reading.unit is None and not self.has_answered:
            _say("The classic map does not report the unit: name it with --unit.")
        self.has_answered, self.loss = True, None
        return reading

    def _may_be_off(self, error: LinkError) -> bool:
        """A missing adapter or a refusal is a wrong option, which no wait puts right."""
        if isinstance(error, Refused):
            return error.code in GATEWAY_SILENCE
        return isinstance(error, NoAnswer) or (
            isinstance(error, Unreachable) and self._over_network
        )


def _say(message: str) -> None:
    print(message, file=sys.stderr)
