import json
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict
from typing import Annotated

import typer

from vacgauge.client import leak
from vacgauge.client.beat import beats
from vacgauge.client.controller import Controller
from vacgauge.client.link import LinkError
from vacgauge.client.reading import CHANNELS, Reading, title
from vacgauge.client.target import ClassicUnit, Json, Target, check_choice, check_range, with_target
from vacgauge.errors import UserError
from vacuum import units

_MOST_SAMPLES = 100_000
_UNUSABLE = {
    "under": "is under range",
    "over": "is over range",
    "fault": "has no reading",
    "off": "is switched off",
}


@with_target
def command(
    target: Target,
    channel: Annotated[int, typer.Option(help="The gauge on the closed chamber.")] = 1,
    volume: Annotated[float | None, typer.Option(help="The chamber's volume in litres.")] = None,
    duration: Annotated[float, typer.Option(help="Seconds to measure; Ctrl-C ends early.")] = 60,
    interval: Annotated[float, typer.Option(help="Seconds between readings.")] = 0.5,
    gauge_tolerance: Annotated[float, typer.Option(help="The head's accuracy, in %.")] = 0,
    volume_tolerance: Annotated[float, typer.Option(help="The volume's accuracy, in %.")] = 0,
    unit: ClassicUnit = None,
    as_json: Json = False,
) -> None:
    """Measure a leak from the rise of pressure in a closed chamber. Close the valve first."""
    check_choice("--channel", channel, CHANNELS)
    if volume is not None:
        check_range("--volume", volume, 1e-6, 1e9)
    check_range("--interval", interval, 0.01, 3600)
    check_range("--duration", duration, interval * leak.FEWEST_SAMPLES, interval * _MOST_SAMPLES)
    check_range("--gauge-tolerance", gauge_tolerance, 0, 100)
    check_range("--volume-tolerance", volume_tolerance, 0, 100)

    with Controller(target, unit) as device:
        first = device.read()
        _mbar(first, channel)
        head = title(channel, first.channels[channel - 1])
        print(f"{head}: measuring for {duration:g} s; Ctrl-C ends early.", file=sys.stderr)
        seconds, mbar, notes = _measure(device, channel, interval, duration)
    try:
        result = leak.estimate(
            seconds, mbar, volume, (gauge_tolerance / 100, volume_tolerance / 100)
        )
    except UserError as error:
        raise UserError("; ".join([*notes, str(error)])) from None
    result.warnings.extend(notes)

    if as_json:
        print(json.dumps(asdict(result) | _in_unit(result, first.unit or "mbar")))
    else:
        print("\n".join(_lines(result, mbar, first.unit or "mbar", gauge_tolerance)))


def _in_unit(result: leak.Leak, unit: str) -> dict[str, object]:
    rate = result.leak_mbar_l_per_s
    return {
        "unit": unit,
        "rise_unit_per_s": units.from_mbar(result.rise_mbar_per_s, unit),
        "leak_unit_l_per_s": rate and units.from_mbar(rate, unit),
    }


def _lines(result: leak.Leak, mbar: list[float], unit: str, tolerance: float) -> Iterator[str]:
    def spread(value: float, uncertainty: float) -> str:
        return f"{units.from_mbar(value, unit):.3e} +- {units.from_mbar(uncertainty, unit):.1e}"

    start, end = units.from_mbar(mbar[0], unit), units.from_mbar(mbar[-1], unit)
    yield f"Readings:  {result.samples} in {result.duration_s:.1f} s"
    yield f"Pressure:  {start:.4g} to {end:.4g} {unit}"
    yield f"Rise:      {spread(result.rise_mbar_per_s, result.rise_uncertainty)} {unit}/s"
    if result.leak_mbar_l_per_s is None or result.leak_uncertainty is None:
        yield "Give the chamber's --volume in litres to get the leak rate."
    else:
        yield f"Leak rate: {spread(result.leak_mbar_l_per_s, result.leak_uncertainty)} {unit} l/s"
    if not tolerance:
        yield "The uncertainty (95 %) leaves out the head's own error: see --gauge-tolerance."
    for warning in result.warnings:
        yield f"Warning: {warning}"


def _mbar(reading: Reading, channel: int) -> float:
    if reading.unit is None:
        raise UserError("the classic map does not report the unit: name it with --unit")
    head = reading.channels[channel - 1]
    if head.pressure is None or head.status in _UNUSABLE:
        raise UserError(f"channel {channel} {_UNUSABLE.get(head.status or '', 'has no reading')}")
    return units.to_mbar(head.pressure, reading.unit)


def _measure(
    device: Controller, channel: int, interval: float, duration: float
) -> tuple[list[float], list[float], list[str]]:
    seconds: list[float] = []
    mbar: list[float] = []
    notes = []
    missed = 0
    with beats(interval, duration) as beat:
        for _ in beat:
            asked = time.perf_counter()  # monotonic() steps by 16 ms on Windows
            try:
                mbar.append(_mbar(device.read(), channel))
                seconds.append(asked)
            except LinkError:
                missed += 1
            except UserError as error:
                notes.append(f"stopped early: {error}")
                break
    if missed:
        notes.append(f"{missed} readings got no answer")
    return seconds, mbar, notes
