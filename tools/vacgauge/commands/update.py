import sys
from pathlib import Path
from typing import Annotated

import typer

from vacgauge import updating
from vacgauge.errors import UserError, on_interruption
from vacgauge.http import Device
from vacgauge.progress import progress_bar

_MAX_FILE_BYTES = 16 << 20
_WHILE_SENDING = "goes on with the version that it has, unless all of the update had arrived"
_ON_TRIAL = "has the update, and will confirm it or roll it back by itself; /update says which"


def command(
    arguments: Annotated[
        list[str],
        typer.Argument(
            metavar="URL [FILE]",
            help="One or more controllers (further ones begin with http://), then a bundle or an "
            ".app-bin. Without a file, this release's bundle is sent.",
        ),
    ],
    password: Annotated[str, typer.Option(envvar="VACGAUGE_PASSWORD", help="The device password.")],
    back: Annotated[bool, typer.Option("--back", help="Go back to the previous version.")] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Update even one that already runs this build.")
    ] = False,
) -> None:
    """Update controllers over the network, one after another."""
    urls, file = _split(arguments)
    if back and file:
        raise UserError("--back takes no file")
    devices = [Device(url, password, timeout=60) for url in urls]
    content = None if back else _read(file) if file else _this_release()

    updated = 0
    for device in devices:
        try:
            print(f"{device.url}: {_update(device, content, force)}", flush=True)
            updated += 1
        except UserError as error:
            if len(devices) == 1:
                raise
            print(f"{device.url}: {error}", file=sys.stderr)
            if isinstance(error, updating.RolledBack):
                break  # It would only restart the others for nothing.
    if updated < len(devices):
        raise UserError(f"{len(devices) - updated} of {len(devices)} controllers were not updated")


def _update(device: Device, content: bytes | None, force: bool) -> str:
    """Send `content`, or without any go back. Returns the outcome in words."""
    with on_interruption(f"{device.url} was not changed"):
        if content and not force and (running := updating.already_running(device, content)):
            return f"already runs this build of {running}; --force sends it all the same"
    with on_interruption(f"{device.url} {_WHILE_SENDING}"):
        if content is None:
            accepted = updating.go_back(device)
        else:
            with progress_bar(device.url) as progress:
                accepted = updating.send(device, content, progress)
    with on_interruption(f"{device.url} {_ON_TRIAL}"):
        print(f"{device.url}: restarting, then on trial for 10 s", flush=True)
        return f"{updating.wait(device, accepted)} is running and confirmed"


def _this_release() -> bytes:
    from vacgauge import bundle

    return bundle.build()


def _split(arguments: list[str]) -> "tuple[list[str], Path | None]":
    """A mistyped file name must never pass for a controller, or the wrong bundle would be sent."""
    file = None
    if len(arguments) > 1 and "://" not in arguments[-1]:
        arguments, file = arguments[:-1], Path(arguments[-1])
    for url in arguments[1:]:
        if "://" not in url:
            raise UserError(f"{url!r}: with several controllers, begin each with http://")
    return arguments, file


def _read(file: Path) -> bytes:
    if not file.is_file():
        raise UserError(f"{file} is not a file; a second controller must begin with http://")
    if file.stat().st_size > _MAX_FILE_BYTES:
        raise UserError(f"{file} is too large to be a bundle or an .app-bin")
    return file.read_bytes()
