from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from vacgauge import backups, fleet
from vacgauge.errors import UserError
from vacgauge.http import Device


def command(
    urls: Annotated[list[str], typer.Argument(metavar="URL...", help="The controllers.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup.")],
    keep_identity: Annotated[
        bool,
        typer.Option(
            "--keep-identity", help="Leave slave ID, names, addresses, dividers and calibration."
        ),
    ] = False,
    password: fleet.Password = None,
    restart: fleet.Restart = False,
) -> None:
    """Give controllers the settings and tables of a backup."""
    content = backups.read(file)
    wanted = backups.settings(content)
    devices = fleet.controllers(urls, password)
    fleet.require_password(password)
    if not keep_identity:
        fleet.check_shareable(devices, wanted, "add --keep-identity")

    def job(device: Device) -> Iterator[str]:
        sent, own = content, {}
        if keep_identity:
            own_backup = backups.fetch(device)
            sent, own = backups.with_identity(content, own_backup), backups.settings(own_backup)
            _check_same_board(wanted, own)
        changed = device.upload("PUT", "/api/backup", sent)["changed"]
        outcome = f"changed {', '.join(sorted(changed)) or 'nothing'}"
        outcome += "".join(_stale_calibrations(own, changed))
        yield f"restored; {outcome}{fleet.finish_change(device, changed, restart)}"

    fleet.run(devices, job)


def _check_same_board(wanted: dict[str, Any], own: dict[str, Any]) -> None:
    theirs, ours = wanted.get("board", "diy"), own.get("board", "diy")
    if theirs != ours:
        raise UserError(f"this is a {ours} board, and the backup has the pins of a {theirs}")


def _stale_calibrations(own: dict[str, Any], changed: list[str]) -> Iterator[str]:
    for n in (1, 2):
        calibration = own.get(f"ch{n}.cal_offset", 0), own.get(f"ch{n}.cal_gain", 1)
        if calibration != (0, 1) and {f"ch{n}.gauge", f"ch{n}.table"}.intersection(changed):
            yield f"; channel {n} kept a calibration that was made for another curve"
