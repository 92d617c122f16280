import json
from dataclasses import asdict

from vacgauge.client.device import CHANNELS, Channel, Device
from vacgauge.client.link import Link
from vacgauge.client.target import ClassicUnit, Json, Target, with_target

_STATUS_WORDS = {"under": "under range", "over": "over range"}


@with_target
def command(target: Target, unit: ClassicUnit = None, as_json: Json = False) -> None:
    """Show both pressures."""
    with Link(target) as link:
        reading = Device(link, unit).read()
    if as_json:
        print(json.dumps(asdict(reading)))
        return
    for number, channel in zip(CHANNELS, reading.channels):
        print(f"Channel {number}: {_describe(channel, reading.unit)}")
    if reading.unit is None:
        print("The classic map does not report the unit; it is mbar unless someone changed it.")
    elif unit not in (None, reading.unit):
        print(f"The controller is set to {reading.unit}, so --unit {unit} does not apply.")
    for title, names in (("Warnings", reading.warnings), ("Errors", reading.errors)):
        if names:
            print(f"{title}: {', '.join(names)}")


def _describe(channel: Channel, unit: str | None) -> str:
    if channel.pressure is None:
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
