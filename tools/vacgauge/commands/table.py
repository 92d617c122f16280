from pathlib import Path
from typing import Annotated, Literal

import typer

from vacgauge.errors import UserError


def command(
    url: Annotated[str, typer.Argument(help="The controller, such as http://192.168.4.1.")],
    file: Annotated[
        Path | None,
        typer.Argument(help="Text, CSV or .xlsx. Without a file, the table in use is printed."),
    ] = None,
    channel: Annotated[int, typer.Option(min=1, max=2, help="1 or 2.")] = 1,
    password: Annotated[
        str | None, typer.Option(envvar="VACGAUGE_PASSWORD", help="The device password.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Which sheet of a workbook.")] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show how the file is read, and save nothing.")
    ] = False,
    interpolation: Annotated[
        Literal["log", "linear"] | None,
        typer.Option(help="Between the points. The default is the one that fits them."),
    ] = None,
) -> None:
    """Upload a gauge's curve to a channel, or print the channel's table as CSV."""
    from vacgauge.http import Device
    from vacgauge.table_source import read

    device = Device(url, password)
    path = f"/api/channels/{channel}/table"
    if file is None:
        if interpolation:
            raise UserError("--interpolation needs a file to upload")
        print(device.get(path).decode().replace("\r\n", "\n"), end="")
        return
    content = read(file, sheet)
    if password is None:
        raise UserError("Give the device's password with --password or VACGAUGE_PASSWORD")
    chosen = f"/{interpolation}" if interpolation else ""
    if preview:
        reply = device.upload("POST", path + "/preview" + chosen, content)
        print(f"{'volts':>10}  {'mbar':>11}")
        for volts, mbar in reply["points"]:
            print(f"{volts:10.6f}  {mbar:11.6g}")
    else:
        reply = device.upload("PUT", path + chosen, content)
    for note in reply["notes"]:
        print(note)
    lowest, highest = reply["range"]
    outcome = "Nothing was saved" if preview else f"Channel {channel} now uses them"
    print(f"{reply['count']} points from {lowest:g} to {highest:g} mbar. {outcome}.")
