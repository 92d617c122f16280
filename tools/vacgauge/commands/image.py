import os
from pathlib import Path
from typing import Annotated

import typer

from vacgauge import options
from vacgauge.errors import UserError
from vacgauge.firmware.settings import describe


def command(
    board: Annotated[str, typer.Option(metavar="NAME", help="One of `vacgauge boards`.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the image.")],
    runtime: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="MicroPython's .bin. Default: fetch the board's."),
    ] = None,
    settings: options.SetOption = None,
    manifest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a manifest for ESP Web Tools.")
    ] = None,
) -> None:
    """Make one file of MicroPython and the firmware, for any flasher to write at address 0."""
    from vacgauge import bundle, chip_match, data_folder, runtime_download, runtime_image
    from vacgauge.whole_image import assemble, web_manifest

    changes = options.parse_settings(settings)
    chosen = chip_match.take_board(board, changes)
    assert chosen
    for entry in describe():
        if entry["secret"] and changes.get(entry["key"]):
            raise UserError(f"an image is the same for everyone, so it holds no {entry['key']}")
    files = [path.resolve() for path in (out, runtime, manifest) if path]
    if len(set(files)) < len(files):
        raise UserError("--out, --runtime and --manifest must be different files")

    if runtime:
        micropython = runtime_image.load(runtime)
    else:
        micropython = runtime_download.fetch(chip_match.official_build(chosen))
    chip_match.check_runtime(chosen, micropython)
    chip = chip_match.chip_for(micropython.processor, micropython.build, chosen)
    data, _ = data_folder.edit({}, {"board": chosen.name} | changes, None, chip)
    built = bundle.build()
    version = bundle.describe(built)["version"]

    out.write_bytes(assemble(micropython, built, data))
    print(f"{out}: version {version} for {chosen.name}, on {micropython.path.name}")
    print("Write it at address 0. That replaces all settings, and leaves no password.")
    if manifest:
        path = Path(os.path.relpath(out, manifest.parent)).as_posix()
        manifest.write_text(web_manifest(micropython, chosen.name, version, path), "utf-8")
