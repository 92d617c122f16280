from pathlib import Path
from typing import Annotated

import typer

from vacgauge import options
from vacgauge.errors import UserError
from vacgauge.firmware.settings import passwords

LISTEN_S = 4.0
"""How long the console is watched for an error after the restart."""


def command(
    port: Annotated[
        str | None, typer.Option(metavar="SERIAL", help="Default: the only USB serial port.")
    ] = None,
    password: options.PasswordOption = None,
    settings: options.SetOption = None,
    runtime: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="First write this MicroPython .bin; fetches nothing."),
    ] = None,
    board: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="One of `vacgauge boards`. Its MicroPython is fetched if needed."
        ),
    ] = None,
    new_runtime: Annotated[
        bool, typer.Option("--new-runtime", help="Replace a MicroPython that works, too.")
    ] = False,
    baud: Annotated[
        int, typer.Option(min=9600, max=2_000_000, help="The speed for writing MicroPython.")
    ] = 460800,
) -> None:
    """Install MicroPython and the firmware on a board over USB. Its settings are kept."""
    from vacgauge import bundle, chip_match, console, runtime_image, usb
    from vacgauge.flash_job import FlashJob

    changes = options.parse_settings(settings)
    chosen = chip_match.take_board(board, changes)
    if password is not None:
        passwords.make(password)  # Refuses a bad one before the board is touched.
    if new_runtime and not (chosen or runtime):
        raise UserError("--new-runtime needs --board, which says what to fetch")
    given = runtime_image.load(runtime) if runtime else None
    if chosen and given:
        chip_match.check_runtime(chosen, given)
    where = usb.Port(port or console.find_port())
    job = FlashJob(bundle.build(), changes, password, chosen, given, new_runtime, baud, LISTEN_S)
    job.run(where)
