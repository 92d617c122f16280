"""Bundles built from a changed copy of the source. The firmware itself has no test hooks."""

import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from vacgauge import bundle
from vacgauge.source import ROOT

# An edit is (file, text, replacement); with no text, the replacement is appended.
SHORT_TRIAL = ("firmware/app/update/trial.py", "_TRIAL_S = const(10)", "_TRIAL_S = const(0)")


def at_start(code):
    """Run this line before the application is built."""
    mounted = '    vfs.mount(archive, "/m")\n'
    return ("firmware/loader.py", mounted, f"{mounted}    {code}\n")


def at_import(module, code):
    """Run this line when a module of the application is imported."""
    return (f"firmware/app/{module}.py", "", code + "\n")


def copy_source(folder: Path, *edits) -> Path:
    for name in ("firmware", "lib", "web"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name, old, new in edits:
        text = (folder / name).read_text()
        assert not old or text.count(old) == 1, f"{name} no longer holds {old!r} exactly once"
        (folder / name).write_text(text.replace(old, new) if old else text + new)
    return folder


@cache
def _files(edits):
    # Not shrunk, which would take several times as long.
    with TemporaryDirectory() as folder:
        files = bundle.unpack(bundle.build(copy_source(Path(folder), *edits), "0", debug=True))
    del files[bundle.MANIFEST]
    return files


def variant(version, *edits) -> bytes:
    return bundle.pack(_files(edits), version)


def quick(version, *edits) -> bytes:
    """A release that is confirmed as soon as it passes the health check."""
    return variant(version, SHORT_TRIAL, *edits)
