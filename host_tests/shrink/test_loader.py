"""What the loader keeps and forgets."""

import pytest

from host_tests.shrink.programs import built, result

TWICE = """
    def load():
        from app.job import work
        return work
    def result(): return load() is load()
"""


@pytest.mark.parametrize("debug", [False, True])
@pytest.mark.parametrize(
    ("job", "options", "is_kept"),
    [
        ("def work(): ...", {}, False),
        ("def work(): ...", {"forgets": False}, True),
        ("def work(): ...", {"staying": ("app.job",)}, True),
        ("class work(ValueError): ...", {}, True),
        ("class work: ...\nisinstance(0, work)", {}, True),
        ("def work():\n global done\n done = True", {}, True),
        ("seen = []\ndef work(): seen.append(1)", {}, True),
    ],
)
def test_a_module_is_forgotten_unless_it_has_to_stay(tmp_path, debug, job, options, is_kept):
    assert result(tmp_path, built(TWICE, job=job, debug=debug, **options)) is is_kept


def test_an_import_loads_only_the_part_that_it_is_after(tmp_path):
    job = "from app.huge import DATA\ndef small(): return 1\ndef large(): return len(DATA)"
    startup = """
        def large():
            from app.job import large
            return large()
        def result():
            from app.job import small
            try:
                return [small(), large()]
            except MemoryError:
                return [small(), None]
    """
    members = built(startup, job=job, huge="DATA = bytes(1_000_000)")
    assert result(tmp_path, members) == [1, 1_000_000]
    assert result(tmp_path, members, heap="200K") == [1, None]


def test_one_import_loads_a_shared_module_once(tmp_path):
    user = "from app.shared import work\ndef seen(): return work"
    job = "from app import one, two\ndef is_shared(): return one.seen() is two.seen()"
    startup = "def result():\n from app.job import is_shared\n return is_shared()"
    members = built(startup, job=job, one=user, two=user, shared="def work(): ...")
    assert result(tmp_path, members) is True


def test_a_missing_module_is_an_import_error(tmp_path):
    startup = """
        def result():
            try:
                import app_typo
            except ImportError as error:
                return str(error)
    """
    assert result(tmp_path, built(startup, debug=True)) == "no module named 'app_typo'"


def test_what_is_held_for_a_read_is_released_even_if_the_read_fails(tmp_path):
    startup = """
        from app import memory
        def result():
            seen, archive = [], memory.archive
            archive.before_read = lambda: seen.append("held")
            archive.after_read = lambda: seen.append("released")
            archive.fill(bytearray(1))
            archive.file.close()
            try:
                archive.fill(bytearray(1))
            except (OSError, ValueError):
                seen.append("raised")
            return seen
    """
    assert result(tmp_path, built(startup, debug=True)) == [*["held", "released"] * 2, "raised"]


def test_a_shortage_at_any_point_is_a_memory_error_and_leaves_nothing_behind(tmp_path):
    startup = """
        import gc, sys
        def attempt():
            try:
                from app.job import work
                return work()
            except MemoryError:
                return 0
        def with_room(blocks):
            spare, filler = [None] * blocks, None
            for at in range(blocks):
                spare[at] = (at,)
            try:
                while True:
                    filler = (filler,)
            except MemoryError:
                for at in range(blocks):
                    spare[at] = None
            return attempt()
        def result():
            before = sorted(sys.modules)
            outcomes = {with_room(blocks) for blocks in range(1, 120)}
            return [sorted(outcomes), attempt(), sorted(sys.modules) == before]
    """
    job = "from app.helper import part\ndef work(): return part() + 1"
    members = built(startup, job=job, helper="def part(): return 41")
    assert result(tmp_path, members, heap="100K") == [[0, 42], 42, True]
