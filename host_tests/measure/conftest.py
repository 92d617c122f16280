import textwrap
from pathlib import Path

import pytest

from host_tests.support import micropython
from host_tests.support.compact import COMPACT_SCHEMA

_PRELUDE = f"""
{COMPACT_SCHEMA}
import json
sys.path.append({str(Path(__file__).parent)!r})
from rig import Rig
from app import event_codes as events
seen = []
see = seen.append
"""


@pytest.fixture
def play(tmp_path):
    """Run a scenario on MicroPython with `Rig` at hand; returns all that it passed to `see`."""

    def play(scenario, heap="16M", **values):
        given = "".join(f"{name} = {value!r}\n" for name, value in values.items())
        source = _PRELUDE + given + textwrap.dedent(scenario) + "\njson.dump(seen, sys.stdout)"
        script = tmp_path / "scenario.py"  # as a file, since it may be longer than a command
        script.write_text(source)
        (tmp_path / "data").mkdir(exist_ok=True)
        return micropython.run(script, tmp_path / "data", heap=heap)

    return play
