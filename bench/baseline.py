"""Release 1.0.0, built from its commit by its own tools, to measure against."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from vacgauge.errors import UserError
from vacgauge.source import ROOT

NAME = "1.0.0"
_COMMIT = "4f5b40296a9b9a60dea9837d5e1e100ba2cea718"
_FOLDERS = ("tools", "lib", "firmware")


def checkout() -> Path:
    folder = ROOT / "build" / f"release-{NAME}"
    if not folder.is_dir():
        git = subprocess.run(["git", "-C", ROOT, "archive", _COMMIT], capture_output=True)
        if git.returncode:
            raise UserError(f"release {NAME} is not in this checkout's history; fetch all of it")
        folder.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(git.stdout)) as tar:
                tar.extractall(Path(scratch, NAME))
            Path(scratch, NAME).rename(folder)
    return folder


def python(program: str, *arguments: object) -> bytes:
    """What this Python program prints, if it imports that release's `vacgauge` and `bench`."""
    folder = checkout()
    result = subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": ":".join(str(folder / name) for name in _FOLDERS)},
        capture_output=True,
        timeout=600,
    )
    if result.returncode:
        raise RuntimeError(f"release {NAME} failed:\n{result.stderr.decode(errors='replace')}")
    return result.stdout


def flash(path: Path, settings: dict[str, Any], password: "str | None" = None) -> None:
    """Write the image of a board that was flashed with it."""
    python(
        "import json, pathlib, sys; from vacgauge import bundle, image\n"
        "path = pathlib.Path(sys.argv[1])\n"
        "image.create(path, bundle.build())\n"
        "image.apply_settings(path, *json.loads(sys.argv[2]))",
        path.absolute(),
        json.dumps([settings, password]),
    )
