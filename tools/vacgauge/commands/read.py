import json
from dataclasses import asdict
from typing import Any

from vacgauge.client.controller import Controller
from vacgauge.client.reading import CHANNELS, Channel, title
from vacgauge.client.target import ClassicUnit, Json, Target, with_target

_STATUS_WORDS = {"under": "under range", "over": "over range"}
_ONLY_IF_SET = ("name", "combined", "outputs")


@with_target
def command(target: Target, unit: ClassicUnit = None, as_json: Json = False) -> None:
    """Show both pressures."""
    with Controller(target, unit) as controller:
        reading = controller.read()
    if as_json:
        print(json.dumps(asdict(reading, dict_factory=_without_unset)))
        return
    for number, channel in zip(CHANNELS, reading.channels):
        print(f"{title(number, channel)}: {_describe(channel, reading.unit)}")
    if reading.combined:
        print(f"Combined: {_describe(reading.combined, reading.unit)}")
    if reading.outputs:
        states = (
            f"{name} {'closed' if on else 'released'}" for name, on in reading.outputs.items()
        )
        print(f"Outputs: {', '.join(states)}")
    if reading.unit is None:
        print("The classic map does not report the unit; it is mbar unless someone changed it.")
    elif unit not in (None, reading.unit):
        print(f"The controller is set to {reading.unit}, so --unit {unit} does not apply.")
    for kind, names in (("Warnings", reading.warnings), ("Errors", reading.errors)):
        if names:
            print(f"{kind}: {', '.join(names)}")


def _without_unset(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in fields if value is not None or key not in _ONLY_IF_SET}


def _describe(channel: Channel, unit: str | None) -> str:
    if channel.status == "off":
        parts = ["switched off"]
    elif channel.pressure is None:
        parts = ["no reading (head or converter fault, or no gauge selected)"]
    else:
        parts = [f"{float(f'{channel.pressure:.4g}'):g} {unit or ''}".strip()]
    if channel.status in _STATUS_WORDS:
        parts.append(_STATUS_WORDS[channel.status])
    if channel.volts is not None:
        parts.append(f"{channel.volts:.3f} V")
    if channel.relay is not None:
        parts.append("relay closed" if channel.relay else "relay released")
    return ", ".join(parts)
