"""Small programs, built like the firmware and started by its loader."""

import textwrap

from host_tests.support import micropython
from vacgauge.program import archive, code
from vacgauge.source import ROOT

_MEMORY = """
ALWAYS_LOADED = (("loader",), ("app.memory",), ("app.startup",))
STAYING_ONCE_LOADED = ({staying!r},)
RARELY_CALLED = {rare!r}
def call_once(function, arguments): return function(*arguments)
def prepare(given):
    global archive
    archive = given
    archive.forgets = {forgets}
    archive.load("all names")
"""
_STARTUP = """
def run(slot, watchdog):
    import json
    print(json.dumps(result()))
"""
_LAUNCHER = """
    import sys
    class Watchdog:
        def feed(self): pass
    sys.path.insert(0, sys.argv[1])
    from loader import run
    run(sys.argv[1], Watchdog())
"""


def built(startup, *, debug=False, staying=(), rare=(), forgets=True, **modules):
    """`startup` defines `result()`. A module `a__b` is app/a/b.py."""
    texts = {f"app/{n.replace('__', '/')}.py": textwrap.dedent(t) for n, t in modules.items()}
    texts["app/startup.py"] = textwrap.dedent(startup) + _STARTUP
    texts["app/memory.py"] = _MEMORY.format(staying=staying, rare=rare, forgets=forgets)
    sources = {path: text.encode() for path, text in texts.items()}
    sources["loader.py"] = (ROOT / "firmware/loader.py").read_bytes()
    return {member.name: member for member in code.members(sources, (), (), debug)}


def result(folder, members, heap="16M"):
    members = dict(members)
    (folder / "loader.mpy").write_bytes(members.pop(archive.LOADER).content)
    (folder / "archive.bin").write_bytes(archive.joined(members.values()))
    return micropython.run(_LAUNCHER, folder, heap=heap)
