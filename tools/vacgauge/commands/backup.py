from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from vacgauge import backups, fleet
from vacgauge.http import Device


def command(
    urls: Annotated[list[str], typer.Argument(metavar="URL...", help="The controllers.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", file_okay=False, help="The folder for the files.")
    ],
    # Accepted, so that one line of options serves all the fleet's commands.
    password: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Save the settings and tables of controllers, each in a new file."""
    devices = fleet.controllers(urls)
    out.mkdir(parents=True, exist_ok=True)

    def job(device: Device) -> Iterator[str]:
        name = str(device.get_object("/api/device", "hostname")["hostname"])
        yield f"saved as {backups.keep(backups.fetch(device), out, name)}"

    fleet.run(devices, job)
