"""Puts the value of each constant where it is used, so that it needs no name and no import."""

import ast
import copy

from vacgauge.program.imports import loaded_with
from vacgauge.program.syntax import Trees, nodes, substitute
from vacgauge.shrink import symbols

_SMALL = range(-(1 << 30), 1 << 30)  # Any other integer is an object.
_LONGEST_NAME = 10  # and so is a longer string
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.Tuple)


def fold(trees: Trees) -> None:
    """A constant is an UPPER_CASE small integer or short string, or any literal in `const`."""
    bound = symbols.bindings(trees)
    aliases = symbols.aliases(bound)
    values: dict[str, object] = {}

    def folded(node: ast.AST) -> ast.AST:
        if _is_const(node):
            return node.args[0]  # type: ignore[attr-defined,no-any-return]
        if not isinstance(getattr(node, "ctx", None), ast.Load):
            return node
        name = symbols.referred_to(node)
        while name in aliases:
            name = aliases[name].names[0].name
        return _literal(values[name]) if name in values else node

    for module in loaded_with(trees, trees):
        for node in trees[module].body:
            if isinstance(node, ast.Assign) and _has_upper_case_target(node):
                worked_out = copy.deepcopy(node) if _is_const(node.value) else node
                substitute(worked_out, folded)
                for name, value in _assigned(worked_out).items():
                    if len(bound[name]) == 1 and (_is_const(node.value) or _is_small(value)):
                        values[name] = value
    for tree in trees.values():
        substitute(tree, folded)


def _is_const(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and symbols.plain(symbols.referred_to(node.func)) == "const"


def _has_upper_case_target(node: ast.Assign) -> bool:
    names = [part.id for part in nodes(node.targets[0]) if isinstance(part, ast.Name)]
    return len(node.targets) == 1 and all(symbols.plain(name).isupper() for name in names)


def _assigned(node: ast.Assign) -> dict[str, object]:
    """What the statement assigns, if that is plain arithmetic or a `range`."""
    worked_out = [node.value]
    if isinstance(node.value, ast.Call) and symbols.referred_to(node.value.func) == "range":
        worked_out = node.value.args
    if not all(isinstance(part, _ARITHMETIC) for value in worked_out for part in nodes(value)):
        return {}
    parts = nodes(node.targets[0])
    if not all(isinstance(part, ast.Name | ast.Tuple) for part in parts):
        return {}
    assigned: dict[str, object] = {}
    exec(ast.unparse(node), {}, assigned)
    # The device works out a float in single precision, so only a literal one is the same there.
    is_exact = not any(isinstance(part, ast.BinOp) for part in nodes(node.value))
    return {name: value for name, value in assigned.items() if is_exact or _is_whole(value)}


def _is_whole(value: object) -> bool:
    return isinstance(value, int | str | bytes)


def _is_small(value: object) -> bool:
    if isinstance(value, str):
        return len(value) <= _LONGEST_NAME
    return isinstance(value, int) and value in _SMALL


def _literal(value: object) -> ast.expr:
    if isinstance(value, tuple):
        return ast.Tuple(list(map(_literal, value)), ast.Load())
    if isinstance(value, int | float) and value < 0:
        return ast.UnaryOp(ast.USub(), ast.Constant(-value))
    return ast.Constant(value)  # type: ignore[arg-type]
