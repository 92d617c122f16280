"""The Python API. The commands `read`, `limits`, `log` and `leak-rate` stand on it too."""

from types import EllipsisType
from typing import TYPE_CHECKING

from vacgauge.client.device import Device
from vacgauge.client.link import Link
from vacgauge.client.pressure import parse_limit
from vacgauge.client.reading import RELAYS, Limits, Reading
from vacgauge.client.target import Target, check_choice
from vacgauge.errors import UserError
from vacuum import units

if TYPE_CHECKING:
    from vacgauge.client.web_device import WebDevice

_USE_THE_PAGE = "use the controller's page, or set modbus.map to extended"


class Controller:
    """One controller, as `connect` gives it. Use it from one thread at a time.

    It opens its port at the first call, and again after a failure. Every failure is a
    `UserError`; those of the link, which are worth another try, are a `LinkError`.
    """

    def __init__(
        self, target: Target, classic_unit: str | None = None, password: str | None = None
    ) -> None:
        if classic_unit is not None:
            check_choice("--unit", classic_unit, units.NAMES)
        self._device: Device | WebDevice
        if target.url:
            from vacgauge.client import web_device  # httpx is slow to import

            self._device = web_device.WebDevice(target.url, password, target.timeout)
        else:
            self._device = Device(Link(target), classic_unit)

    def __enter__(self) -> "Controller":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the port."""
        self._device.close()

    @property
    def map(self) -> str:
        """The register map in use: "classic" or "extended", or "http" for neither."""
        return self._device.map

    @property
    def unit(self) -> str | None:
        """The unit that the controller is set to, or None if that is not known."""
        return self._device.unit

    def read(self) -> Reading:
        """Both channels at one instant."""
        return self._device.read()

    def limits(self) -> dict[int, Limits]:
        """The limits of each relay by its number, as the controller holds them."""
        if self.map == "classic":
            raise UserError(f"the classic map cannot report limits; {_USE_THE_PAGE}")
        return self._device.relay_limits()

    def set_limits(
        self,
        relay: int,
        *,
        high: float | str | EllipsisType | None = ...,
        low: float | str | EllipsisType | None = ...,
    ) -> None:
        """Save one limit of a relay, or both. Relays 1 and 2 are those of channels 1 and 2.

        A number is in mbar, a text such as "100 mTorr" names its unit, and None unsets the limit.
        The controller snaps each to two digits.
        """
        check_choice("the relay", relay, RELAYS)
        given = {"high": high, "low": low}
        wanted = {side: parse_limit(side, text) for side, text in given.items() if text is not ...}
        if not wanted:
            raise UserError("give a high limit, a low limit, or both")
        if len({limit.unit for limit in wanted.values() if limit}) > 1:
            raise UserError("give both limits in the same unit; a number alone is in mbar")
        if self.map == "classic" and None in wanted.values():
            raise UserError(f"the classic map cannot unset limits; {_USE_THE_PAGE}")
        self._device.set_limits(int(relay), wanted)


def connect(
    *,
    port: str | None = None,
    host: str | None = None,
    url: str | None = None,
    password: str | None = None,
    id: int = Target.id,
    baud: int = Target.baud,
    parity: str = Target.parity,
    stop_bits: int = Target.stop_bits,
    timeout: float = Target.timeout,
    echo: bool = False,
    unit: str | None = None,
) -> Controller:
    """Reach a controller by its RS-485 `port`, its Modbus TCP `host`, or its HTTP `url`.

    The keywords are the commands' options. Only a change over HTTP needs the `password`, and only
    the classic map the `unit`, which says what the controller is set to and converts nothing.
    """
    target = Target(port and str(port), host, id, baud, parity, stop_bits, timeout, echo, url)
    return Controller(target, unit, password)
