from pathlib import Path
from typing import Annotated, Any, Optional

import typer

from vacgauge import options
from vacgauge.errors import UserError
from vacgauge.firmware.settings import passwords

LISTEN_S = 4.0
"""How long the console is watched for an error after the restart."""


def command(
    port: Annotated[
        Optional[str],
        typer.Option(metavar="SERIAL", help="Default: the only USB serial port."),
    ] = None,
    password: options.PasswordOption = None,
    settings: options.SetOption = None,
    runtime: Annotated[
        Optional[Path],
        typer.Option(metavar="FILE", help="First write this MicroPython .bin with esptool."),
    ] = None,
) -> None:
    """Install the firmware on an ESP32 over USB. Its settings are kept."""
    from vacgauge import bundle, console, data_folder, flashing, runtime_flashing
    from vacgauge.progress import progress_bar

    changes = options.parse_settings(settings)
    if password is not None:
        passwords.make(password)  # Refuses a bad one before the board is touched.
    built = bundle.build()
    port = port or console.find_port()
    if runtime:
        runtime_flashing.write(port, runtime)

    with console.connect(port) as board:
        print(f"{port}: {flashing.check_board(board)}")
        serial = flashing.serial_number(board)
        found = flashing.read_data(board)
        data = found if "settings" in found else found | runtime_flashing.kept_data(serial)
        if password is None and not data_folder.edit(data, {}, None)[1]["password"]:
            password = options.make_password()
        data, values = data_folder.edit(data, changes, password)
        changed = {name: content for name, content in data.items() if found.get(name) != content}
        with progress_bar("Copying") as progress:
            flashing.install(board, built, changed, progress)
        runtime_flashing.forget_data(serial)
        print(f"Version {bundle.describe(built)['version']} is installed and verified.")
        _print_access(values, serial, password)
        traceback = board.restart(LISTEN_S)
    if traceback:
        print(traceback)
        raise UserError("the firmware reported the error above when it started")


def _print_access(values: dict[str, Any], serial: str, password: Optional[str]) -> None:
    name = values["ap.ssid"] or f"vacgauge-{serial[-6:]}"
    print(f"Access point: {name}{'' if values['ap.password'] else ' (open)'}")
    print("Address:      http://192.168.4.1")
    print(f"Password:     {password or 'unchanged'}", flush=True)
