"""A controller over HTTP, with the calls that `Device` has over Modbus."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vacgauge import http
from vacgauge.client.device import CHANNELS, Channel, Reading
from vacgauge.client.layout import BY_NAME, labels
from vacgauge.client.link import LinkError, NoAnswer
from vacgauge.client.pressure import Pressure
from vacgauge.errors import UserError

# A page's request waits behind others, and behind a flash write.
_LEAST_TIMEOUT_S = 5
_SIDES = ("high", "low")


class WebDevice:
    map = "http"

    def __init__(self, url: str, password: str | None, timeout: float) -> None:
        self._web = http.Device(url, password, max(timeout, _LEAST_TIMEOUT_S))

    @property
    def unit(self) -> str:
        return str(self._status()["unit"])

    def close(self) -> None:
        """Each request has a connection of its own, so none is open."""

    def read(self) -> Reading:
        status = self._status()
        channels = [
            Channel(c["pressure"], c["status"], c["volts"], c["relay"], c.get("name") or None)
            for c in status["channels"]
        ]
        combined = status.get("combined")
        return Reading(
            self.map,
            status["unit"],
            channels,
            _raised("warnings", status),
            _raised("errors", status),
            combined and Channel(combined["pressure"], combined["status"]),
        )

    def limits(self) -> dict[str, float | None]:
        channels = zip(CHANNELS, self._status()["channels"])
        return {f"{side}_limit_{n}": channel[side] for n, channel in channels for side in _SIDES}

    def set_limits(self, limits: dict[str, Pressure | None]) -> None:
        changes = {}
        for name, limit in limits.items():
            side, _, channel = name.split("_")
            changes[f"ch{channel}.{side}"] = limit and _as_sent(limit)
        with _as_link():
            self._web.send("PATCH", "/api/config", changes)

    def _status(self) -> dict[str, Any]:
        with _as_link():
            return self._web.get_object("/api/status", "unit", "channels")


def _as_sent(limit: Pressure) -> float | str:
    return limit.value if limit.unit == "mbar" else f"{limit.value!r} {limit.unit}"


def _raised(register: str, status: dict[str, Any]) -> list[str]:
    names = labels(BY_NAME[register])
    return [names.get(bit, f"number {bit}") for bit in range(16) if status[register] >> bit & 1]


@contextmanager
def _as_link() -> Iterator[None]:
    try:
        yield
    except http.Unreachable as error:
        raise NoAnswer(str(error)) from None
    except UserError as error:
        raise LinkError(str(error)) from None
