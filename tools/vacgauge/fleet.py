"""One job over several controllers: one after another, whatever becomes of the others."""

import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated

import typer

from vacgauge.errors import UserError
from vacgauge.firmware.settings import describe
from vacgauge.http import Device

Password = Annotated[
    str | None, typer.Option(envvar="VACGAUGE_PASSWORD", help="The device password.")
]
Restart = Annotated[
    bool, typer.Option("--restart", help="Restart if a change needs it. That releases the relays.")
]

# Two controllers with the same one of these cannot both be reached.
_UNIQUE = re.compile(r"\w+\.(ip|hostname)")


def controllers(urls: Sequence[str], password: str | None = None) -> list[Device]:
    """Each address once. All are checked before any is used."""
    if not urls:
        raise UserError("name at least one controller, such as http://192.168.4.1")
    keys = {entry["key"] for entry in describe()}
    for url in urls:
        # A stray word would be taken for a host, and be sent the password.
        if url in keys or re.fullmatch(r"\d*\.?\d*", url):
            raise UserError(f"{url!r} is not a controller's address; a setting is KEY=VALUE")
    devices = [Device(url, password) for url in urls]
    return list({device.url: device for device in devices}.values())


def require_password(password: str | None) -> None:
    if password is None:
        raise UserError("give the device's password with --password or VACGAUGE_PASSWORD")


def check_shareable(devices: Sequence[Device], settings: Mapping[str, object], hint: str) -> None:
    for key, value in settings.items():
        if len(devices) > 1 and value and _UNIQUE.fullmatch(key):
            raise UserError(f"several controllers cannot have the same {key}; {hint}")


def run(devices: Sequence[Device], job: Callable[[Device], Iterable[str]]) -> None:
    """Print the lines of each one's job, or why it failed. Raises UserError if any did."""
    failures = 0
    for device in devices:
        try:
            for line in job(device):
                print(f"{device.url}: {line}", flush=True)
        except (UserError, OSError) as error:
            if len(devices) == 1:
                raise
            print(f"{device.url}: {error}", file=sys.stderr, flush=True)
            failures += 1
    if failures:
        raise UserError(f"{failures} of {len(devices)} controllers failed")


def finish_change(device: Device, changed: Iterable[str], restart: bool) -> str:
    """Restart if that is both needed and wanted, and return the words to add to the line."""
    late = {entry["key"] for entry in describe() if entry["restart"]}
    if not (waiting := sorted(late.intersection(changed))):
        return ""
    if not restart:
        return f"; a restart is needed for {', '.join(waiting)}"
    device.send("POST", "/api/restart")
    return "; restarting"
