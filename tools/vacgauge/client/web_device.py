"""A controller over HTTP, with the calls that `Device` has over Modbus."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from vacgauge import http
from vacgauge.client.layout import BY_NAME, labels
from vacgauge.client.link import LinkError, NoAnswer
from vacgauge.client.pressure import Pressure
from vacgauge.client.reading import CHANNELS, FURTHER_OUTPUTS, RELAYS, Channel, Limits, Reading
from vacgauge.errors import UserError

# A page's request waits behind others, and behind a flash write.
_LEAST_TIMEOUT_S = 5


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
        combined, outputs = status.get("combined"), status.get("outputs", {})
        return Reading(
            self.map,
            status["unit"],
            channels,
            _raised("warnings", status),
            _raised("errors", status),
            combined and Channel(combined["pressure"], combined["status"]),
            {name: outputs[name] for name in FURTHER_OUTPUTS if name in outputs} or None,
        )

    def relay_limits(self) -> dict[int, Limits]:
        with _as_link():
            held = self._web.get_object("/api/config", "unit")
        present = (n for n in RELAYS if _key(n, "low") in held)
        return {n: Limits(held[_key(n, "high")], held[_key(n, "low")]) for n in present}

    def set_limits(self, relay: int, limits: dict[str, Pressure | None]) -> None:
        # Release 1.0.0 has two relays, and takes mbar only.
        is_newer = len(self.relay_limits()) > len(CHANNELS)
        if relay not in CHANNELS and not is_newer:
            raise UserError(f"relay {relay} needs firmware newer than 1.0.0")
        changes = {
            _key(relay, side): limit and (_as_sent(limit) if is_newer else limit.mbar)
            for side, limit in limits.items()
        }
        with _as_link():
            self._web.send("PATCH", "/api/config", changes)

    def _status(self) -> dict[str, Any]:
        with _as_link():
            return self._web.get_object("/api/status", "unit", "channels")


def _key(relay: int, side: str) -> str:
    return f"ch{relay}.{side}" if relay in CHANNELS else f"relay{relay}.{side}"


def _as_sent(limit: Pressure) -> float | str:
    return limit.value if limit.unit == "mbar" else limit.text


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
