"""Scripts of what a master and its line do, and their player on the simulated clock.

In a script, bytes are put on the line and a number is that many milliseconds between frames.
"""

import json
from dataclasses import dataclass
from pathlib import Path

from host_tests.support import micropython

DEVICE = Path(__file__).with_name("device")


@dataclass
class Expect:
    """The master waits for its answer. No bytes means silence."""

    reply: bytes = b""


SILENCE = Expect()
ECHO = ("echo", True)


def pause(ms):
    """Inside a frame, where it may be shorter than the silence between two."""
    return ("pause", ms)


def stall(after_ms, for_ms):
    """No callback runs, and the port was not told."""
    return ("stall", (after_ms, for_ms))


def hold(after_ms, for_ms):
    """A flash write."""
    return ("hold", (after_ms, for_ms))


def change(after_ms, settings):
    return ("set", (after_ms, settings))


def expected(script):
    return [step.reply.hex() for step in script if isinstance(step, Expect)]


def play_all(runs, extras=False):
    """Play each (script, settings) on a fresh port. Checks that every turn went as expected."""
    encoded = [([_encode(step) for step in script], settings, extras) for script, settings in runs]
    results = micropython.run(DEVICE / "play.py", stdin=json.dumps(encoded))
    for (script, settings), result in zip(runs, results):
        where = f"{settings}: {[_encode(step) for step in script][:12]}"
        assert [turn["data"] for turn in result["turns"]] == expected(script), where
        assert [r["data"] for r in result["sent"]] == [r for r in expected(script) if r], where
        assert not result["driving"], where
    return results


def play(script, settings=None, extras=False):
    return play_all([(script, settings or {})], extras)[0]


def _encode(step):
    if isinstance(step, bytes):
        return ("send", step.hex())
    if isinstance(step, Expect):
        return ("turn", None)
    return step if isinstance(step, tuple) else ("gap", step)
