"""A shrunk program does on MicroPython what its source says."""

import ast
import gc
import subprocess

import mpy_cross
import pytest

from host_tests.shrink.programs import built, result
from vacgauge.errors import UserError
from vacgauge.program import mpy
from vacgauge.program.syntax import parse
from vacgauge.source import ROOT


@pytest.fixture
def result_of(tmp_path):
    """The result, which has to be that of the same program unshrunk."""

    def result_of(startup, **more):
        shrunk = result(tmp_path, built(startup, **more))
        assert shrunk == result(tmp_path, built(startup, debug=True, **more))
        return shrunk

    return result_of


def everything_in(members):
    return b"".join(member.content for member in members.values())


@pytest.mark.parametrize(
    "use",
    [
        "from app.one import helper\ndef result(): return helper(1)",
        "def result():\n from app.one import helper as other\n return other(1)",
        "from app import one\ndef result(): return one.helper(amount=1)",
        "import app.one\ndef result(): return app.one.helper(1)",
        "from .one import helper\ndef result(): return [helper(helper_) for helper_ in [1]][0]",
        "from app import one\ndef result(): return getattr(one, 'helper')(1)",
        "from app import one, two\ndef result(): return (two, one)[1].helper(1)",
        "from app.two import passed_on\ndef result(): return passed_on(1)",
        "try:\n from app.broken import helper\nexcept OSError:\n from app.one import helper\n"
        "def result(): return helper(1)",
    ],
)
def test_a_name_is_found_from_another_module(result_of, use):
    one = "_step = 4\ndef helper(amount): return amount + _step"
    two = "from app.one import helper as passed_on\ndef helper(amount): return 0"
    assert result_of(use, one=one, two=two, broken="raise OSError\ndef helper(): ...") == 5


def test_locals_closures_and_class_members_hide_globals(result_of):
    startup = """
        value, total = 1, 0
        class Kind:
            value = 2
            doubled = value * 2
            def seen(self): return value
        def outer(value):
            def inner():
                nonlocal value
                value += 10
                return value
            return inner()
        def count():
            global total
            total += value
        def result():
            count()
            squares = [value * value for value in range(value + 2)]
            return [Kind.doubled, Kind().seen(), outer(5), total, squares, (lambda value: value)(7)]
    """
    assert result_of(startup) == [4, 1, 15, 1, [0, 1, 4], 7]


def test_a_variable_is_one_for_all_modules(result_of):
    state = "level = 1\ndef raise_it():\n global level\n level += 1"
    job = "from app import state\ndef job():\n state.level *= 10"
    startup = """
        from app import state
        from app.state import level as at_first
        def result():
            state.raise_it()
            state.level += 3
            from app.job import job
            job()
            return [at_first, state.level]
    """
    assert result_of(startup, state=state, job=job) == [1, 50]


def test_a_subclass_and_its_base_in_another_module_keep_their_attributes_apart(result_of):
    base = """
        class Base:
            def __init__(self, start, *, step=1):
                self._own, self._shared = start, step
            def own(self):
                return self._own
    """
    startup = """
        from app.base import Base
        class Derived(Base):
            def __init__(self, start):
                super().__init__(start, step=2)
                self._mine = [start + 4, start, start]
            def mine(self):
                return [self._mine[0], self._shared, self.own()]
        def result(): return Derived(5).mine()
    """
    assert result_of(startup, base=base) == [9, 2, 5]


def test_an_attribute_that_another_module_adds_overwrites_none(result_of):
    one = """
        class Thing:
            def __init__(self):
                self.first_part, self.second_part, self.third_part = 1, 2, 3
            def parts(self):
                return [self.first_part, self.second_part, self.third_part]
    """
    two = "def mark(thing):\n thing.marked = 9\n return thing.marked"
    startup = """
        from app import one, two
        def result():
            thing = one.Thing()
            return [two.mark(thing)] + thing.parts()
    """
    assert result_of(startup, one=one, two=two) == [9, 1, 2, 3]


def test_what_comes_from_outside_keeps_its_name_even_beside_one_of_ours(result_of):
    startup = """
        from machine import SPI
        class Log:
            SPI = read_uv = 0
            def append(self): ...
        def result():
            return [SPI, Log.SPI, Log.read_uv]
    """
    assert all(name in everything_in(built(startup)) for name in (b"SPI", b"read_uv"))
    startup = "class Log:\n def append(self): ...\ndef result():\n a = []\n a.append(1)\n return a"
    assert result_of(startup) == [1]


def test_strings_keep_their_text_and_exceptions_their_names(result_of):
    job = "def words(width): return ['brief', 'a', 'longer than ten', f'{{{1.5:{width}}|{None!r}']"
    startup = """
        class Refused(ValueError): ...
        def result():
            from app.job import words
            return words(5) + [repr(Refused()), "Refused"]
    """
    expected = ["brief", "a", "longer than ten", "{  1.5|None", "Refused()", "Refused"]
    assert result_of(startup, job=job) == expected


def test_a_parallel_assignment_still_allocates_nothing(result_of):
    startup = """
        import micropython
        def result(a=1, b=2):
            micropython.heap_lock()
            a, b = b, a
            micropython.heap_unlock()
            return [a, b]
    """
    assert result_of(startup) == [2, 1]


def test_constants_and_what_nothing_uses_leave_no_trace(result_of):
    codes = """
        from micropython import const
        FIRST, SECOND = range(1, 3)
        _SHIFT = const(4)
        LOWEST = -(SECOND << _SHIFT)
        def for_the_host(): return "never needed"
    """
    startup = """
        from app import codes
        from app.codes import LOWEST
        class Kind:
            def unused(self): return "never needed"
        def result(): return [LOWEST**2, codes.FIRST, bool(Kind())]
    """
    assert result_of(startup, codes=codes) == [1024, 1, True]
    left = everything_in(built(startup, codes=codes))
    assert b"never needed" not in left and b"codes" not in left


def test_a_rare_method_works_from_flash_and_takes_its_helpers_along(result_of):
    startup = """
        import asyncio
        calls = 0
        def _helper(): return "only in flash"
        class Base:
            def describe(self, ending): return "base" + ending
        class Part(Base):
            async def describe(self, ending="."):
                global calls
                calls += 1
                await asyncio.sleep(0)
                return [super().describe(ending), _helper()]
        def result(): return [asyncio.run(Part().describe(ending="!")), calls]
    """
    rare = ("app.startup.Part.describe",)
    assert result_of(startup, rare=rare) == [["base!", "only in flash"], 1]
    members = built(startup, rare=rare).values()
    assert [each.stays for each in members if b"only in flash" in each.content] == [False]


def test_what_only_passing_code_calls_leaves_with_it(result_of):
    part = """
        from app.sizes import doubled
        made = 0
        class Base:
            def __init__(self): self.sound = True
            def describe(self): return "overridden"
        class Part(Base):
            def __init__(self, size, *, label="only at the start"):
                global made
                super().__init__()
                made += 1
                self.size, self.label = doubled(size), label
                if size: return
                self.size = None
            def adjusted(self, more): return "only at the start", self.size + more
            def describe(self): return "kept as a value"
            def on_tick(self): return "kept as a callback"
    """
    setup = """
        from app import part
        def build():
            new = part.Part(2)
            return [new.adjusted(1), new.describe(), part.Part(0, label="").size], new.on_tick
    """
    startup = """
        from app import part
        def result():
            from app.setup import build
            values, callback = build()
            return values + [callback(), part.made]
    """
    modules = {"part": part, "setup": setup, "sizes": "def doubled(size): return 2 * size"}
    expected = [["only at the start", 5], "kept as a value", None, "kept as a callback", 2]
    assert result_of(startup, **modules) == expected
    members = built(startup, **modules).values()
    assert [each.stays for each in members if b"only at the start" in each.content] == [False]


def test_a_refusal_brings_its_sentence_from_flash(result_of):
    startup = """
        class Refusal(Exception): ...
        def check(value):
            if value > 9:
                raise Refusal(f"{value} is more than the head can read", "a second long sentence")
        def result():
            try:
                check(10)
            except Refusal as refusal:
                return refusal.args
    """
    assert result_of(startup) == ["10 is more than the head can read", "a second long sentence"]
    assert [each.stays for each in built(startup).values() if b"head can" in each.content] == [
        False
    ]


def test_a_generator_that_has_ended_no_longer_holds_what_it_imported(tmp_path):
    startup = """
        import gc
        def steps():
            from app.job import size
            yield [size(), size][0]
            return size()
        def result():
            gc.collect()
            before, kept = gc.mem_alloc(), steps()
            sizes = list(kept)
            list(map(str, range(50)))  # over what the interpreter's own stack remembers
            gc.collect()
            return [sizes, gc.mem_alloc() - before < 20_000]
    """
    job = "DATA = bytearray(50_000)\ndef size(): return len(DATA)"
    assert result(tmp_path, built(startup, job=job)) == [[50_000], True]


def test_machine_code_ships_as_short_source(result_of):
    fast = """
        import micropython
        from app import sizes
        from app.sizes import STRIDE, doubled
        @micropython.viper
        def total(buffer_of_bytes: ptr8, holder) -> int:
            running_sum = int(holder.start_value)
            for position in range(3):
                running_sum += buffer_of_bytes[position * int(STRIDE)]
            return int(doubled(running_sum)) + int(sizes.doubled(1))
    """
    startup = """
        from app.sum_viper import total
        class Holder:
            start_value = 100
        def result(): return total(bytes(range(6)), Holder())
    """
    modules = {"sum_viper": fast, "sizes": "STRIDE = 2\ndef doubled(value): return 2 * value"}
    assert result_of(startup, **modules) == 214
    source = built(startup, **modules)["sum_viper"].content
    assert not any(word in source for word in (b"running_sum", b"start_value", b"STRIDE"))


@pytest.mark.parametrize("debug", [False, True])
@pytest.mark.parametrize("staying", [(), ("app.measure.failing",), ("app.job",)])
def test_a_traceback_gives_module_and_line(tmp_path, debug, staying):
    many = "".join(f"# a remark\nvalue{number} = {number}\n" for number in range(150))
    failing = many + 'def fail():\n    """Why."""\n    code = value149\n\n    raise OSError(code)'
    job = "from app.measure.failing import fail\ndef job(): fail()"
    startup = """
        import io, sys
        def result():
            from app.job import job
            try:
                job()
            except OSError as error:
                sys.print_exception(error, text := io.StringIO())
                return text.getvalue().splitlines()[-2:]
    """
    members = built(startup, debug=debug, staying=staying, job=job, measure__failing=failing)
    where, what = result(tmp_path, members)
    assert "failing" in where and "line 305," in where
    assert what == "OSError: 149"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("import bluetoth", "knows no module bluetoth"),
        ("getattr(result, 'a' + 'b')", "getattr with a computed name"),
        ("result(**{})", r"passes keywords by \*\*"),
        ("__import__('app.one')", "uses __import__"),
        ("from app.one import *", "not import \\*"),
        ("from app.one import helpr", "app.one has no helpr"),
    ],
)
def test_the_build_refuses_what_it_cannot_follow(line, message):
    with pytest.raises(UserError, match=rf"app.startup, line 2: .*{message}"):
        built(f"def result(): ...\n{line}\n", one="def helper(): ...")


def test_bytecode_is_read_and_written_without_loss(tmp_path):
    def shape(module):
        for function in module.body.and_descendants():
            place = {step: at for at, step in enumerate(function.code)}
            for s in function.code:
                yield s.opcode, s.operand, s.name, s.constant, place.get(s.target), s.line

    source = ROOT / "firmware" / "main.py"
    subprocess.run([mpy_cross.mpy_cross, "-o", tmp_path / "out.mpy", source], check=True)
    compiled = (tmp_path / "out.mpy").read_bytes()
    module = mpy.Module.read(compiled)
    assert len(module.written()) <= len(compiled)
    assert list(shape(mpy.Module.read(module.written()))) == list(shape(module))


def test_source_is_parsed_even_if_each_collection_parses_something_else():
    def meddle(*_):
        ast.parse("other")

    gc.callbacks.append(meddle)
    try:
        assert len(parse(b"call(amount=1)\n" * 2000).body) == 2000
    finally:
        gc.callbacks.remove(meddle)


def test_a_global_that_only_a_rare_function_sets_overwrites_no_other(result_of):
    startup = """
        kept = None
        first, second, third = [1], [2], [3]
        def keep():
            global kept
            kept = "anchor"
        def result():
            keep()
            return [first, second, third, result.__class__ is keep.__class__]
    """
    assert result_of(startup, rare=("app.startup.keep",)) == [[1], [2], [3], True]
