"""`python -m host_tests.shrink.outside_names` writes the list of names that the build leaves be."""

import ast
import sys
import textwrap
from pathlib import Path

from bench.micropython32 import micropython32
from host_tests.support import micropython

STUBS = Path(sys.prefix, "typings")
# Every port has these, so all that is in them is among the interpreter's own names.
CORE = "array asyncio builtins collections io json re struct sys"
# These are read from the ESP32 port's stubs.
PORT = """_thread binascii deflate errno esp esp32 framebuf gc hashlib heapq machine math
    micropython network os random select socket time vfs"""

# A built-in name is a small number, so each can be made from its number.
_PRINT_BUILT_IN = """
    import json, struct
    def name(number):
        return struct.unpack("O", struct.pack("P", number << 3 | 2))[0]
    print(json.dumps([name(number) for number in range(1, id("a_new_one") >> 3)]))
"""


def of_the_port(module):
    stub = STUBS / f"{module}.pyi"
    tree = ast.parse((stub if stub.exists() else STUBS / "uos.pyi").read_bytes())
    classes = [node for node in tree.body if isinstance(node, ast.ClassDef)]
    for node in (member for scope in [tree, *classes] for member in scope.body):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.AnnAssign):
            yield ast.unparse(node.target)
        elif isinstance(node, ast.Assign):
            yield from map(ast.unparse, node.targets)


def listing():
    built_in = set(micropython.run(_PRINT_BUILT_IN, interpreter=micropython32()))
    entries = {module: set() for module in CORE.split()} | {"builtins": built_in}
    entries |= {module: set(of_the_port(module)) - built_in for module in PORT.split()}
    return "\n\n".join(
        textwrap.fill(" ".join([f"{module}:", *sorted(filter(str.isidentifier, names))]), 100)
        for module, names in sorted(entries.items())
    )


if __name__ == "__main__":
    Path("tools/vacgauge/shrink/outside.txt").write_text(listing() + "\n")
