"""The names that the program shares with MicroPython, and so must spell as they are written."""

import ast
from collections.abc import Iterable
from pathlib import Path

from vacgauge.program.imports import Import, source_of
from vacgauge.program.syntax import Function, Trees, fault, nodes, parse, statements
from vacgauge.shrink.symbols import referred_to

LIST = Path(__file__).with_name("outside.txt")
MODULES = {
    name: frozenset(members.split())
    for entry in LIST.read_text("utf-8").split("\n\n")
    for name, _, members in [entry.partition(":")]
}
"""For each module of MicroPython that the firmware may import, the names in it and its classes."""
BUILT_IN = MODULES["builtins"]
"""The names that the interpreter has anyway, and that cost no heap."""
ON_THE_CHIP = frozenset[str]().union(*MODULES.values())
"""Those, and the names of the ESP32's own modules."""

_BY_NAME = {"getattr", "setattr", "hasattr", "delattr"}
_REFLECTING = {"__import__", "__dict__", "dir", "eval", "exec", "globals", "locals", "vars"}
_HINT = "which the build cannot follow when it shortens names"


def fixed_names(trees: Trees) -> set[str]:
    """Raises a UserError where the source leaves doubt."""
    fixed = set(BUILT_IN)
    for module, tree in trees.items():
        optional = _optional_imports(tree)
        handed_on = _keywords_handed_on(tree)
        for node in nodes(tree):
            if isinstance(node, Import) and source_of(node) not in trees:
                if source_of(node) not in MODULES and node not in optional:
                    raise fault(module, node, _unknown(source_of(node)))
                fixed |= {node.names[0].name, *MODULES.get(source_of(node), ())}
            elif isinstance(node, ast.keyword) and not node.arg and node not in handed_on:
                raise fault(module, node, f"passes keywords by **, {_HINT}")
            elif isinstance(node, ast.Call):
                fixed.update(_named_in_call(module, node))
            elif isinstance(node, ast.Try) and _expects_missing_attribute(node):
                fixed.update(part.attr for part in nodes(node) if isinstance(part, ast.Attribute))
            elif referred_to(node) in _REFLECTING and module != "loader":
                raise fault(module, node, f"uses {referred_to(node)}, {_HINT}")
    return fixed


def keywords(trees: Iterable[ast.AST]) -> set[str]:
    return {node.arg or "" for tree in trees for node in nodes(tree) if type(node) is ast.keyword}


def identifiers(script: bytes) -> set[str]:
    """Those by which a script can reach into the program."""
    found = set()
    for node in nodes(parse(script)):
        if isinstance(node, ast.Attribute):
            found.add(node.attr)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.alias):
            found.add(node.name)
        elif isinstance(node, ast.keyword) and node.arg:
            found.add(node.arg)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            found.add(node.value)
    return found


def _unknown(module: str) -> str:
    return (
        f"the build knows no module {module}. If MicroPython has it, add it to "
        "host_tests/shrink/outside_names.py and run that"
    )


def _optional_imports(tree: ast.Module) -> set[ast.stmt]:
    """Those in a `try` at the top, by which a library looks for what only CPython has."""
    return {part for node in tree.body if isinstance(node, ast.Try) for part in statements(node)}


def _expects_missing_attribute(block: ast.Try) -> bool:
    """Under a shared spelling, another attribute could be found in its place."""
    caught = (part for each in block.handlers if each.type for part in nodes(each.type))
    return "AttributeError" in map(referred_to, caught)


def _keywords_handed_on(tree: ast.Module) -> set[ast.AST]:
    """Each `**given` that passes on what its function was given, and so makes no new name."""
    return {
        node
        for function in statements(tree)
        if isinstance(function, Function) and function.args.kwarg
        for node in nodes(function)
        if isinstance(node, ast.keyword) and referred_to(node.value) == function.args.kwarg.arg
    }


def _named_in_call(module: str, call: ast.Call) -> list[str]:
    if isinstance(call.func, ast.Name) and call.func.id in _BY_NAME:
        if not isinstance(name := getattr(call.args[1], "value", None), str):
            raise fault(module, call, f"calls {call.func.id} with a computed name, {_HINT}")
        return [name]
    if referred_to(call.func) == "namedtuple":
        try:
            fields = ast.literal_eval(call.args[1])
        except ValueError:
            raise fault(module, call, f"computes the fields of a namedtuple, {_HINT}") from None
        return fields.split() if isinstance(fields, str) else list(fields)
    return []
