"""Syntax trees of the firmware's source."""

import ast
import gc
import threading
from collections.abc import Callable, Iterator
from functools import cache

from vacgauge.errors import UserError

Trees = dict[str, ast.Module]
"""A program: each module's tree, by the module's name."""
Function = ast.FunctionDef | ast.AsyncFunctionDef

_BLOCKS = ("body", "handlers", "orelse", "finalbody")
_LEAVES = {ast.Name, ast.Constant, ast.alias, ast.Global, ast.Nonlocal}
_PLAIN_FIELDS = {"arg", "attr", "ctx", "is_async", "level", "module", "name", "op", "ops"}
_PLAIN_FIELDS |= {"conversion", "simple", "type_comment", "type_ignores"}
_parsing = threading.RLock()


def parse(source: "bytes | str") -> ast.Module:
    """On Python 3.11, `ast.parse` fails if a collection lets another thread or finaliser parse."""
    with _parsing:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return ast.parse(source)
        finally:
            if was_enabled:
                gc.enable()


def module_name(path: str) -> str:
    return path.rpartition(".")[0].removesuffix("/__init__").replace("/", ".")


def fault(module: str, node: ast.AST, message: str) -> UserError:
    return UserError(f"{module}, line {getattr(node, 'lineno', 1)}: {message}")


def statements(node: ast.AST, into_functions: bool = True) -> Iterator[ast.stmt]:
    """All statements below a node, in the order of the source. `except` clauses count."""
    for block in _BLOCKS:
        for statement in getattr(node, block, ()):
            yield statement
            if into_functions or not isinstance(statement, Function):
                yield from statements(statement, into_functions)


def rewrite(node: ast.AST, change: Callable[[ast.stmt], list[ast.stmt]]) -> None:
    """Put in each statement's place what `change` makes of it, outermost first."""
    for block in _BLOCKS:
        if before := getattr(node, block, None):
            after = [new for old in before for new in change(old)]
            if not after and block in ("body", "finalbody"):
                after = [ast.copy_location(ast.Pass(), before[0])]
            setattr(node, block, after)
            for statement in after:
                rewrite(statement, change)


def substitute(node: ast.AST, change: Callable[[ast.AST], ast.AST]) -> None:
    """Put in each node's place what `change` makes of it, innermost first."""
    for field in () if type(node) in _LEAVES else _fields_with_nodes(node._fields):
        value = getattr(node, field, None)
        if type(value) is list:
            for at, item in enumerate(value):
                if item is not None:
                    substitute(item, change)
                    value[at] = change(item)
        elif value is not None:
            substitute(value, change)
            setattr(node, field, change(value))


def children(node: ast.AST) -> list[ast.AST]:
    """Like `ast.iter_child_nodes`, but much faster, and without operators and contexts."""
    found: list[ast.AST] = []
    for field in () if type(node) in _LEAVES else _fields_with_nodes(node._fields):
        value = getattr(node, field, None)
        if type(value) is list:
            found += filter(None, value)
        elif value is not None:
            found.append(value)
    return found


def nodes(root: ast.AST) -> list[ast.AST]:
    """The root and all below it."""
    found = [root]
    for node in found:
        if type(node) not in _LEAVES:
            found += children(node)
    return found


@cache
def _fields_with_nodes(fields: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(field for field in fields if field not in _PLAIN_FIELDS)
