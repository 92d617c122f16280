"""Fetches micropython-modbus to measure against. It is GPL, so it stays under build/."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from vacgauge.errors import UserError
from vacgauge.source import ROOT

REQUIREMENT = "micropython-modbus==2.3.7"


def fetch() -> Path:
    """The folder that holds its package, `umodbus`."""
    folder = ROOT / "build" / REQUIREMENT.replace("==", "-")
    if not (folder / "umodbus").is_dir():
        with tempfile.TemporaryDirectory() as scratch:
            # Its archive has no setup.py, so pip fails, but only after unpacking it.
            options = ["--no-deps", "--no-clean", "--no-build-isolation", "--dest", scratch]
            pip = subprocess.run(
                [sys.executable, "-m", "pip", "download", *options, REQUIREMENT],
                env={**os.environ, "TMPDIR": scratch},
                capture_output=True,
                text=True,
                timeout=300,
            )
            package = next(Path(scratch).glob("**/umodbus"), None)
            if package is None:
                raise UserError(f"pip did not fetch {REQUIREMENT}: {pip.stderr.strip()}")
            shutil.copytree(package, folder / "umodbus")
    return folder
