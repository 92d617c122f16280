from pathlib import Path
from typing import Annotated, Optional

import typer

from vacgauge.source import ROOT


def command(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the bundle.")],
    source: Annotated[
        Optional[Path], typer.Option(metavar="CHECKOUT", help="Build another checkout.")
    ] = None,
    version: Annotated[
        Optional[str], typer.Option(metavar="V", help="Default: the one in pyproject.toml.")
    ] = None,
    debug: Annotated[
        bool,
        typer.Option(
            "--debug", help="Shrink nothing. For the virtual board, or a chip with PSRAM."
        ),
    ] = False,
) -> None:
    """Build the firmware bundle, which /update and "vacgauge update" take."""
    from vacgauge import bundle

    built = bundle.build(source or ROOT, version, debug)
    out.write_bytes(built)
    manifest = bundle.describe(built)
    print(
        f"{out}: version {manifest['version']}, build {manifest['build']}, "
        f"{len(manifest['files'])} files, {len(built) // 1024} kB"
    )
