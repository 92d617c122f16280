"""Syntax trees of the firmware's source."""

import ast
import gc
import threading
from collections.abc import Callable, Iterator

from vacgauge.errors import UserError

Trees = dict[str, ast.Module]
"""A program: each module's tree, by the module's name."""
Function = ast.FunctionDef | ast.AsyncFunctionDef

_BLOCKS = ("body", "handlers", "orelse", "finalbody")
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
    for field in node._fields:
        value = getattr(node, field, None)
        if isinstance(value, list):
            for at, item in enumerate(value):
                if isinstance(item, ast.AST):
                    substitute(item, change)
                    value[at] = change(item)
        elif isinstance(value, ast.AST) and value._fields:
            substitute(value, change)
            setattr(node, field, change(value))


def nodes(root: ast.AST) -> list[ast.AST]:
    """Like `ast.walk`, but three times as fast, and without the nodes that hold nothing."""
    found = [root]
    for node in found:
        for field in node._fields:
            value = getattr(node, field, None)
            if isinstance(value, list):
                found += [item for item in value if isinstance(item, ast.AST)]
            elif isinstance(value, ast.AST) and value._fields:
                found.append(value)
    return found
