"""Which of a program's modules import which."""

import ast
from collections.abc import Container, Iterable, Iterator
from functools import cache

from vacgauge.shrink.syntax import parse


def module_name(path: str) -> str:
    return path.rpartition(".")[0].removesuffix("/__init__").replace("/", ".")


def imported(source: bytes, known: Container[str], always: bool = False) -> list[str]:
    """The `known` modules that this source imports; with `always`, those in no block."""
    return [name for name in _candidates(source, always) if name in known]


def reached(roots: Iterable[str], sources: dict[str, bytes]) -> set[str]:
    """These modules and all that they import, given the source of each by its name."""
    found: set[str] = set()
    waiting = {name for name in roots if name in sources}
    while waiting:
        found |= waiting
        waiting = {name for user in waiting for name in imported(sources[user], sources)} - found
    return found


@cache
def _candidates(source: bytes, always: bool) -> tuple[str, ...]:
    statements = parse(source).body
    names = []
    for node in statements if always else _run_some_time(statements):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return tuple(dict.fromkeys(names))


def _run_some_time(statements: list[ast.stmt]) -> Iterator[ast.AST]:
    for statement in statements:
        if not (isinstance(statement, ast.If) and ast.unparse(statement.test) == "False"):
            yield from ast.walk(statement)
