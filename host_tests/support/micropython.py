"""Runs a script on the real interpreter, without a board."""

import json
import os
import subprocess
import textwrap
from pathlib import Path

from vacgauge.runtime import micropython
from vacgauge.source import ROOT


def run(script, *arguments, interpreter=None, heap="16M", stdin=None, timeout=120):
    """Run a file or a piece of source, and return the last line that it prints, read as JSON.

    lib/ and firmware/ are on its path, and so is the folder of a file.
    """

    program = [str(script)] if isinstance(script, Path) else ["-c", textwrap.dedent(script)]
    path = ":".join([".frozen", str(ROOT / "lib"), str(ROOT / "firmware")])
    result = subprocess.run(
        [interpreter or micropython(), "-X", f"heapsize={heap}", *program, *map(str, arguments)],
        env={**os.environ, "MICROPYPATH": path},
        input=stdin,
        capture_output=True,
        text=True,
        timeout=timeout,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout.rstrip("\n").rpartition("\n")[2])
