"""Lets the names of a whole program share a few one-character spellings.

MicroPython keeps every distinct name that it has ever imported, at about 20 bytes each. Two names
can be spelled alike if no module uses both: then they are never members of one module or object.
"""

import ast
import builtins
import itertools
import re
import string
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from vacgauge.shrink.mpy import LOAD_STRING, STORES, Module
from vacgauge.shrink.syntax import parse

# Every name of MicroPython and of the ESP32's modules that the virtual board offers.
RUNTIME = frozenset((Path(__file__).parent / "runtime_names.txt").read_text().split())

_WORD = re.compile(r"\w+")
# Reading a text makes a name of each of its characters, so these come at no cost.
_CHARACTERS = string.ascii_letters + string.digits + string.punctuation


def fixed_names(
    modules: Iterable[Module], sources: Iterable[bytes], outside: Iterable[bytes]
) -> set[str]:
    """The names that must keep their spelling.

    `sources` are those of the `modules`. `outside` is code that is compiled elsewhere.
    """
    fixed = set(RUNTIME)
    for module in modules:
        short = (step.name for step in module.instructions() if step.opcode == LOAD_STRING)
        for text in [*module.long_strings, *short]:
            # A sentence names nothing, but a word may, or a table of several lines.
            if isinstance(text, str) and (" " not in text or "\n" in text.strip()):
                fixed.update(_WORD.findall(text))
    for source in sources:
        fixed |= _shared_names(source)
    for source in outside:
        fixed |= identifiers(source)
    return fixed


def spellings(modules: Iterable[Module], fixed: set[str]) -> dict[str, str]:
    """The new spelling of each name that the modules define, unless it is fixed."""
    scopes: list[set[str]] = []
    free: set[str] = set()
    for module in modules:
        steps = [step for step in module.instructions() if step.opcode != LOAD_STRING]
        scopes.append({step.name for step in steps if isinstance(step.name, str)})
        free |= scopes[-1].intersection(step.name for step in steps if step.opcode in STORES)
    free = {name for name in free - fixed if not name.startswith("__")}
    rivals = {name: set[str]().union(*(s for s in scopes if name in s)) for name in free}
    # A name that stays can be put on any object.
    staying = set[str]().union(*scopes) - free
    chosen: dict[str, str] = {}
    for name in sorted(free, key=lambda name: (-len(rivals[name]), name)):
        taken = staying | {chosen[rival] for rival in rivals[name] if rival in chosen}
        chosen[name] = next(short for short in _short_names() if short not in taken)
    return chosen


@cache
def keywords(source: bytes) -> frozenset[str]:
    nodes = ast.walk(parse(source))
    return frozenset(node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg)


@cache
def unshown_classes(source: bytes) -> frozenset[str]:
    """Those without a base, and so no exceptions, whose name the source does not use as a text."""
    nodes = list(ast.walk(parse(source)))
    # Types in quotes are never compiled.
    hints = [getattr(node, kind, None) for node in nodes for kind in ("annotation", "returns")]
    unread = set(map(id, hints))
    texts = {n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in unread}
    plain = {node.name for node in nodes if isinstance(node, ast.ClassDef) and not node.bases}
    return frozenset(plain - texts)


@cache
def identifiers(source: bytes) -> frozenset[str]:
    """Those by which this code can reach into other code."""
    found = set(keywords(source))
    for node in ast.walk(parse(source)):
        if isinstance(node, ast.Attribute):
            found.add(node.attr)
        elif isinstance(node, (ast.FunctionDef, ast.alias)):
            found.add(node.name)
    return frozenset(found)


def _short_names() -> Iterator[str]:
    for length in itertools.count(1):
        for characters in itertools.product(_CHARACTERS, repeat=length):
            if (name := "".join(characters)) not in RUNTIME:
                yield name


@cache
def _shared_names(source: bytes) -> frozenset[str]:
    """Those that can end up on an object beside the names of another module."""
    tree = parse(source)
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    at_home = {node.name for node in classes} | {"Protocol", *dir(builtins)}
    shared = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            if ast.unparse(node.value) != "self":
                shared.add(node.attr)
        elif isinstance(node, ast.ClassDef) and set(map(ast.unparse, node.bases)) - at_home:
            shared |= identifiers(ast.unparse(node).encode())
            shared |= {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
    return frozenset(shared)
