"""What a controller reports, by whichever link."""

from dataclasses import dataclass

CHANNELS = (1, 2)
RELAYS = (1, 2, 3, 4)
FURTHER_OUTPUTS = ("relay3", "relay4", "enable1", "enable2", "healthy")


@dataclass(frozen=True)
class Channel:
    """None stands for no reading, or for something that the classic map does not report."""

    pressure: float | None
    status: str | None
    volts: float | None = None
    relay: bool | None = None
    name: str | None = None


@dataclass(frozen=True)
class Reading:
    """Pressures are in `unit`. `map` is "classic", "extended", or "http" for no map at all.

    `outputs` says which of the FURTHER_OUTPUTS that are wired are closed. Like `combined`, it is
    None on a controller that has none.
    """

    map: str
    unit: str | None
    channels: list[Channel]
    warnings: list[str] | None = None
    errors: list[str] | None = None
    combined: Channel | None = None
    outputs: dict[str, bool] | None = None


@dataclass(frozen=True)
class Limits:
    """A relay's limits in mbar. None is a limit that is not set."""

    high: float | None
    low: float | None


def title(number: int, channel: Channel) -> str:
    return f"Channel {number} ({channel.name})" if channel.name else f"Channel {number}"
