"""An interpreter whose clock runs faster or slower than the host's; see fast_clock.c."""

import shlex
import subprocess
import time
from fractions import Fraction
from pathlib import Path

TICKS_PERIOD = 1 << 30


def hurried(interpreter: Path, speed: "int | Fraction", folder: Path) -> Path:
    """A program that runs `interpreter` at that speed.

    asyncio reads this clock itself, so it is set to wrap within 18 minutes of board time. It is
    moved by whole periods of ticks_us, which keeps the board in step with its supervisor.
    """
    now_us = time.monotonic_ns() * speed // 1000
    to_wrap_us = -now_us % (TICKS_PERIOD * 1000)
    offset_us = to_wrap_us - to_wrap_us % TICKS_PERIOD
    library, program = folder / "fast_clock.so", folder / "micropython"
    definitions = [
        f"-DSPEED={speed.numerator}",
        f"-DPER={speed.denominator}",
        f"-DOFFSET_US={offset_us}LL",
    ]
    source = Path(__file__).with_suffix(".c")
    subprocess.run(
        ["gcc", "-m32", "-O2", "-shared", "-fPIC", *definitions, "-o", library, source], check=True
    )
    preload, command = shlex.quote(str(library)), shlex.quote(str(interpreter))
    program.write_text(f'#!/bin/sh\nLD_PRELOAD={preload} exec {command} "$@"\n')
    program.chmod(0o755)
    return program
