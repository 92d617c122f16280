import textwrap

import pytest

from host_tests.support import micropython


@pytest.fixture
def on_device(tmp_path):
    """Run source on MicroPython with `values` at hand; returns all that it passed to `see`."""

    def on_device(source, **values):
        given = "".join(f"{name} = {value!r}\n" for name, value in values.items())
        script = tmp_path / "scenario.py"
        script.write_text(
            f"import json\nseen = []\nsee = seen.append\n{given}"
            f"{textwrap.dedent(source)}\nprint(json.dumps(seen))"
        )
        return micropython.run(script)

    return on_device
