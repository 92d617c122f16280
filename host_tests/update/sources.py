"""Bundles built from a changed copy of the source. The firmware itself has no test hooks."""

import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from vacgauge import bundle
from vacgauge.source import ROOT

# (file, text, replacement)
SHORT_TRIAL = ("firmware/app/update/trial.py", "_TRIAL_S = const(10)", "_TRIAL_S = const(0)")


def at_start(code):
    """Run this line before the application is built."""
    return ("firmware/loader.py", "    mount(slot)\n", f"    mount(slot)\n    {code}\n")


def copy_source(folder: Path, *edits) -> Path:
    for name in ("firmware", "lib", "web"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, old, new in edits:
        text = (folder / name).read_text()
        assert text.count(old) == 1, f"{name} no longer holds {old!r} exactly once"
        (folder / name).write_text(text.replace(old, new))
    return folder


@cache
def variant(version, *edits) -> bytes:
    with TemporaryDirectory() as folder:
        return bundle.build(copy_source(Path(folder), *edits), version)


def quick(version, *edits) -> bytes:
    """A release that is confirmed as soon as it passes the health check."""
    return variant(version, SHORT_TRIAL, *edits)
