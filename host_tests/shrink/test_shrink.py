"""A program with shortened names does on MicroPython what its source says."""

import ast
import gc
import subprocess
import textwrap

import mpy_cross
import pytest

from host_tests.shrink.runtime_names import runtime_names
from host_tests.support import micropython
from vacgauge import bundle
from vacgauge.shrink import ALL_NAMES, names, shrunk
from vacgauge.shrink.mpy import Module


def sources(**modules):
    return {f"{name}.py": textwrap.dedent(text).encode() for name, text in modules.items()}


def built(program, outside=()):
    compiled = {
        path[:-3] + ".mpy": subprocess.check_output(
            [mpy_cross.mpy_cross, "-s", path, "-"], input=source
        )
        for path, source in program.items()
    }
    return shrunk(compiled, program, outside)


def run(folder, files, script):
    for path, content in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    start = f"import io, json, sys\nsys.path[:] = [{str(folder)!r}]\n"
    return micropython.run(start + textwrap.dedent(script))


@pytest.fixture
def result_of(tmp_path):
    """Of a program whose module `start` has a `result`."""

    def result_of(**modules):
        script = "from start import result\nprint(json.dumps(result))"
        return run(tmp_path, built(sources(**modules), [script.encode()]), script)

    return result_of


def own_names(compiled):
    module = Module.read(compiled)
    return {name for name in module.names() if name not in names.RUNTIME and isinstance(name, str)}


def test_modules_share_the_same_few_names():
    files = built(sources(one="def helper(amount): ...", two="total_so_far = 0"))
    (short,) = own_names(files["one.mpy"]) - {"one"}
    assert len(short) == 1
    assert own_names(files["two.mpy"]) == {"two", short}


@pytest.mark.parametrize(
    "use",
    [
        "from one import helper\nresult = helper(1)",
        "from one import helper as other\nresult = other(1)",
        "import one\nresult = one.helper(1)",
        "import one\nresult = one.helper(amount=1)",
        "import one\nresult = one.helper(**{'amount': 1})",
        "import one\nresult = getattr(one, 'helper')(1)",
        "import one\nresult = getattr(one, 'one.helper'.split('.')[1])(1)",
        "import one\nresult = getattr(one, 'GET / helper\\nPUT / other'.split()[2])(1)",
    ],
)
def test_a_name_is_found_from_another_module(result_of, use):
    assert result_of(one="_step = 4\ndef helper(amount): return amount + _step", start=use) == 5


def test_a_subclass_and_its_base_in_another_module_keep_their_attributes_apart(result_of):
    base = """
        class Base:
            def __init__(self, start, *, step=1):
                self._own, self._shared = start, step
            def own(self):
                return self._own
    """
    derived = """
        from base import Base
        class Derived(Base):
            def mine(self, value):
                self._mine = value
                return [self._mine, self._shared, self.own()]
        result = Derived(5, step=2).mine(9)
    """
    assert result_of(base=base, start=derived) == [9, 2, 5]


def test_an_attribute_that_another_module_adds_overwrites_none(result_of):
    one = """
        class Thing:
            def __init__(self):
                self.first_part, self.second_part, self.third_part = 1, 2, 3
            def parts(self):
                return [self.first_part, self.second_part, self.third_part]
    """
    two = "def mark(thing):\n thing.marked = 9\n return thing.marked"
    start = "import one, two\nthing = one.Thing()\nresult = [two.mark(thing)] + thing.parts()"
    assert result_of(one=one, two=two, start=start) == [9, 1, 2, 3]


def test_a_method_named_like_one_of_micropythons_leaves_that_one_in_reach(result_of):
    start = "class Log:\n def append(self): ...\nresult = []\nresult.append(1)"
    assert result_of(start=start) == [1]


def test_short_and_long_strings_keep_their_text(result_of):
    start = "def word(): return 'brief'\nresult = [word(), 'brief', 'a', 'longer than ten']"
    assert result_of(start=start) == ["brief", "brief", "a", "longer than ten"]


def test_an_exception_keeps_its_name_and_a_text_that_spells_a_class_stays(result_of):
    start = """
        class Plain: ...
        class Refused(ValueError): ...
        result = [repr(Refused()), "Plain"]
    """
    assert result_of(start=start) == ["Refused()", "Plain"]


def test_a_traceback_gives_the_module_and_where_the_function_begins(tmp_path):
    many = "".join(f"_value{number} = {number}\n" for number in range(200))
    failing = many + "def _fail():\n    code = _value199\n    raise OSError(code)\n_fail()"
    script = """
        try:
            import failing
        except OSError as error:
            sys.print_exception(error, text := io.StringIO())
            print(json.dumps(text.getvalue()))
    """
    traceback = run(tmp_path, built(sources(failing=failing)), script)
    assert 'File "failing", line 202' in traceback
    assert "OSError: 199" in traceback


def test_source_is_parsed_even_if_each_collection_parses_something_else():
    def meddle(*_):
        ast.parse("other")

    gc.callbacks.append(meddle)
    try:
        assert names.keywords(b"call(amount=1)\n" * 2000) == {"amount"}
    finally:
        gc.callbacks.remove(meddle)


def test_a_module_is_written_as_it_was_read():
    for path, compiled in bundle.modules().items():
        if path.endswith(".mpy") and path != ALL_NAMES:
            assert Module.read(compiled).written() == compiled, path


def test_the_build_knows_every_name_of_the_runtime_that_the_firmware_uses():
    used = set().union(*map(names.identifiers, bundle.sources().values()))
    unlisted = runtime_names() & used - names.RUNTIME
    assert not unlisted, "run: python -m host_tests.shrink.runtime_names"


def test_the_firmwares_names_fit_five_pools(tmp_path):
    script = """
        first = id(eval("'a_first'"))
        import app.all_names
        print(id(eval("'a_last'")) - first >> 3)
    """
    # They hold 620, and a sixth takes 5 kB. The launcher, the loader and the viper code bring
    # about as many names as the ESP32 has built in and this interpreter lacks.
    assert 100 < run(tmp_path, bundle.modules(), script) < 590
