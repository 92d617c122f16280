"""Which controller a command talks to, and the options that say so."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import urlsplit

import typer

from vacgauge.client.layout import accepted
from vacgauge.errors import UserError

MODBUS_TCP_PORT = 502


def _option(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Connection", **details)


Port = Annotated[str | None, _option(metavar="SERIAL", help="The RS-485 adapter's serial port.")]
Host = Annotated[str | None, _option(metavar="HOST[:PORT]", help="Use Modbus TCP instead.")]
Url = Annotated[
    str | None, _option(metavar="ADDRESS", help="Use HTTP instead, as the controller's pages do.")
]
Echo = Annotated[bool, _option("--echo", help="The adapter hears its own requests.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ClassicUnit = Annotated[
    str | None,
    typer.Option(
        help="The unit that the controller is set to. The classic map does not report it."
    ),
]


@dataclass(frozen=True)
class Target:
    port: Port = None
    host: Host = None
    id: Annotated[int, _option(help="Slave ID, 1 to 247.")] = 1
    baud: Annotated[int, _option(help="Baud rate.")] = 9600
    parity: Annotated[str, _option(help="none, even or odd.")] = "none"
    stop_bits: Annotated[int, _option(help="1 or 2.")] = 1
    timeout: Annotated[float, _option(help="Seconds to wait for a reply to start.")] = 1.0
    echo: Echo = False
    url: Url = None

    def __post_init__(self) -> None:
        if sum(map(bool, (self.port, self.host, self.url))) != 1:
            raise UserError(
                "give either --port SERIAL for RS-485, --host HOST for Modbus TCP, "
                "or --url ADDRESS for HTTP"
            )
        check_range("--id", self.id, *accepted("modbus.id"))
        check_choice("--baud", self.baud, accepted("modbus.baud"))
        check_choice("--parity", self.parity, accepted("modbus.parity"))
        check_choice("--stop-bits", self.stop_bits, accepted("modbus.stop_bits"))
        check_range("--timeout", self.timeout, 0.01, 60)
        if self.host:
            self.tcp_address()

    def tcp_address(self) -> tuple[str, int]:
        try:
            parts = urlsplit(f"//{self.host}")
            if parts.hostname and parts.netloc == self.host and parts.port != 0:
                return parts.hostname, parts.port or MODBUS_TCP_PORT
        except ValueError:
            pass
        raise UserError(f"--host accepts HOST or HOST:PORT, not {self.host!r}")

    @property
    def parity_letter(self) -> str:
        return self.parity[0].upper()

    @property
    def line(self) -> str:
        return f"{self.baud} 8{self.parity_letter}{self.stop_bits}"

    def wire_time(self, characters: float) -> float:
        """The seconds that so many characters take on the line."""
        return characters * (9 + (self.parity != "none") + self.stop_bits) / self.baud

    def __str__(self) -> str:
        if self.url:
            return self.url
        if self.host:
            return "{}:{}".format(*self.tcp_address())
        return f"ID {self.id} on {self.port} at {self.line}"


def check_range(option: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        raise UserError(f"{option} accepts {least:g} to {most:g}, not {value:g}")


def check_choice(option: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise UserError(f"{option} accepts {', '.join(map(str, choices))}, not {value!r}")


def with_target(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's first parameter, a Target, to Typer as one option per field."""
    shared = inspect.signature(Target).parameters
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in [*own, *shared.values()]]

    @functools.wraps(command)
    def wrapper(**options: Any) -> None:
        target = Target(**{name: options.pop(name) for name in shared})
        command(target, **options)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
