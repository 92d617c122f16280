import ast
import subprocess
import textwrap
from importlib import metadata

import mpy_cross
import pytest

from host_tests.support import micropython
from vacgauge import bundle
from vacgauge.shrink import ALL_NAMES, shrunk
from vacgauge.shrink.library import UNUSED, without_unused
from vacgauge.shrink.mpy import Module
from vacgauge.shrink.names import short_names
from vacgauge.source import ROOT

MICRODOT = metadata.distribution("microdot").locate_file("microdot/microdot.py").read_bytes()


def sources(**modules):
    return {f"{name}.py": textwrap.dedent(text).encode() for name, text in modules.items()}


def run_shrunk(folder, program, script):
    compiled = {
        path[:-3] + ".mpy": subprocess.check_output(
            [mpy_cross.mpy_cross, "-s", path, "-"], input=source
        )
        for path, source in program.items()
    }
    for path, content in shrunk(compiled, program).items():
        (folder / path).write_bytes(content)
    start = f"import io, json, sys\nsys.path.append({str(folder)!r})\n"
    return micropython.run(start + textwrap.dedent(script))


def test_modules_share_the_same_few_names():
    program = sources(one="def _helper(amount): ...", two="_total = 0\ndef add(number): ...")
    assert short_names(program) == {
        "one.py": {"_helper": "_a", "amount": "_b"},
        "two.py": {"_total": "_a", "number": "_b"},
    }


def test_a_short_name_that_the_program_has_already_is_not_handed_out():
    program = sources(one="def _helper(): ...", two="import one\none._a = 1")
    assert short_names(program)["one.py"] == {"_helper": "_b"}


@pytest.mark.parametrize(
    ("use", "name"),
    [
        ("from one import _helper", "_helper"),
        ("import one\none._helper(1)", "_helper"),
        ("getattr(one, '_helper')", "_helper"),
        ("route = 'one._helper'", "_helper"),
        ("call(amount=1)", "amount"),
        ("call(**{'amount': 1})", "amount"),
    ],
)
def test_a_name_that_is_used_from_outside_stays(use, name):
    replaced = short_names(sources(one="def _helper(amount): ...", two=use))["one.py"]
    assert set(replaced) == {"_helper", "amount"} - {name}


@pytest.mark.parametrize(
    "use", ["thing.amount", "amount = 1", "class Order:\n def amount(): ...", "lambda: amount"]
)
def test_a_parameter_that_is_also_a_public_name_stays(use):
    assert short_names(sources(one=f"def add(amount): ...\n{use}")) == {"one.py": {}}


def test_a_subclass_and_its_base_in_another_module_keep_their_attributes_apart(tmp_path):
    program = sources(
        base="""
            class Base:
                def __init__(self, start, *, step=1):
                    self._own, self._shared = start, step
                def own(self):
                    return self._own
        """,
        derived="""
            from base import Base
            class Derived(Base):
                def mine(self, value):
                    self._mine = value
                    return [self._mine, self._shared, self.own()]
        """,
    )
    script = "from derived import Derived\nprint(json.dumps(Derived(5, step=2).mine(9)))"
    assert run_shrunk(tmp_path, program, script) == [9, 2, 5]


def test_a_traceback_still_gives_module_and_line(tmp_path):
    many = "".join(f"_value{number} = {number}\n" for number in range(200))
    program = sources(failing=many + "def _fail():\n    raise OSError(_value199)\n_fail()")
    script = """
        try:
            import failing
        except OSError as error:
            sys.print_exception(error, text := io.StringIO())
            print(json.dumps(text.getvalue()))
    """
    traceback = run_shrunk(tmp_path, program, script)
    assert 'File "failing", line 202' in traceback
    assert "OSError: 199" in traceback


def test_what_is_left_of_microdot_stays_on_its_lines():
    pairs = list(zip(without_unused(MICRODOT).split(b"\n"), MICRODOT.split(b"\n"), strict=True))
    assert all(left in (b"", whole) for left, whole in pairs)
    assert sum(left != whole for left, whole in pairs) > 500


def test_the_firmware_uses_nothing_that_is_left_out_of_microdot():
    left_out = {
        "request": UNUSED["Request"].split(),
        "response": UNUSED["Response"].split(),
        "Response": UNUSED["Response"].split(),
    }
    for path in (ROOT / "firmware").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Attribute):
                assert node.attr not in left_out.get(ast.unparse(node.value), ()), path
            elif isinstance(node, ast.ImportFrom) and node.module == "microdot":
                assert not {alias.name for alias in node.names} & set(UNUSED[""].split()), path


def test_a_module_is_written_as_it_was_read():
    for path, compiled in bundle.modules().items():
        assert not path.endswith(".mpy") or Module.read(compiled).written() == compiled


def test_one_module_holds_every_name_and_they_fit_six_pools():
    modules = bundle.modules()
    held = set(Module.read(modules[ALL_NAMES]).names)
    assert held > {n for n in Module.read(modules["app/web/site.mpy"]).names if isinstance(n, str)}
    assert "/m/app/web/site.mpy" in held
    # The pools hold 1260 beside those in the ESP32's ROM. A seventh would take 9 kB.
    assert len(held) < 1400
