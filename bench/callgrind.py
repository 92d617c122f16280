"""Counts the instructions that a script takes on MicroPython. Unlike time, they repeat."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from vacgauge.errors import UserError
from vacgauge.runtime import micropython
from vacgauge.source import ROOT

_SOURCES = (ROOT / "lib", ROOT / "firmware")


def run(script: Path, *arguments: object, path: Sequence[Path] = ()) -> Any:
    """The last line that the script prints, read as JSON. `path` comes before the sources."""
    return json.loads(_execute([], script, arguments, path).stdout.splitlines()[-1])


def per_round(
    script: Path,
    *arguments: object,
    rounds: tuple[int, int] = (100, 300),
    path: Sequence[Path] = (),
) -> float:
    """Run it with each number of rounds as its last argument; the difference hides start-up."""
    if not shutil.which("valgrind"):
        raise UserError("counting instructions needs valgrind")
    tool = ["valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}"]
    counts = []
    for count in rounds:
        # Padded, since an argument that equals a string in the code would change the start-up.
        report = _execute(tool, script, (*arguments, f"{count:08}"), path).stderr
        counts.append(int(re.findall(r"Collected : (\d+)", report)[-1]))
    return (counts[1] - counts[0]) / (rounds[1] - rounds[0])


def _execute(
    tool: list[str], script: Path, arguments: Sequence[object], path: Sequence[Path]
) -> "subprocess.CompletedProcess[str]":
    # The heap is so large that no collection falls into a run.
    command = [*tool, micropython(), "-X", "heapsize=16M", script.absolute(), *arguments]
    search = ":".join([".frozen", *map(str, (*path, *_SOURCES))])
    with tempfile.TemporaryDirectory() as scratch:  # for a script that saves settings
        result = subprocess.run(
            [str(part) for part in command],
            cwd=scratch,
            env={**os.environ, "MICROPYPATH": search},
            capture_output=True,
            text=True,
            timeout=300,
        )
    if result.returncode:
        raise RuntimeError(f"{script.name} failed:\n{result.stdout}{result.stderr}")
    return result
