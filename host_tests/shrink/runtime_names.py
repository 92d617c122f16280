"""`python -m host_tests.shrink.runtime_names` writes the list of names that the build leaves be."""

import ast
import textwrap
from pathlib import Path

from host_tests.support import micropython
from vacgauge import shrink
from vacgauge.shrink.syntax import parse
from vacgauge.sim.board import layout

# A built-in name is a small number, so each can be made from its number.
_PRINT_BUILT_IN = """
    import json, struct
    def name(number):
        return struct.unpack("O", struct.pack("P", number << 3 | 2))[0]
    print(json.dumps([name(number) for number in range(1, id("a_new_one") >> 3)]))
"""
_CHIP = ("analog", "flash", "modules", "pins", "sockets", "timers", "uart", "wlan")


def runtime_names():
    names = {*micropython.run(_PRINT_BUILT_IN), *_of_the_board()}
    return {name for name in names if name.isidentifier() and not name.startswith("__")}


def _of_the_board():
    """Its classes' members, and the keywords and strings from which it makes its modules."""
    for module in _CHIP:
        tree = parse(Path(layout.__file__).with_name(module + ".py").read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.ClassDef):
                yield from (name for name in _members(node) if not name.startswith("_"))
            elif isinstance(node, ast.keyword) and node.arg:
                yield node.arg
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.value


def _members(kind):
    for member in kind.body:
        if isinstance(member, ast.FunctionDef):
            yield member.name
        elif isinstance(member, ast.Assign):
            yield from map(ast.unparse, member.targets)


if __name__ == "__main__":
    text = textwrap.fill(" ".join(sorted(runtime_names())), 100)
    Path(shrink.__file__).with_name("runtime_names.txt").write_text(text + "\n")
