import textwrap
from pathlib import Path

import pytest

from host_tests.support import micropython

_PRELUDE = f"""
import json, sys
sys.path.append({str(Path(__file__).parent)!r})
from rig import Rig
from app import events
seen = []
see = seen.append
"""


@pytest.fixture
def play(tmp_path):
    """Run a scenario on MicroPython with `Rig` at hand; returns all that it passed to `see`."""

    def play(scenario, **values):
        given = "".join(f"{name} = {value!r}\n" for name, value in values.items())
        source = _PRELUDE + given + textwrap.dedent(scenario) + "\nprint(json.dumps(seen))"
        return micropython.run(source, tmp_path)

    return play
