"""Moves rarely called functions out of modules that stay, each into a module of its own.

In its place stands a stub that imports and calls it, so between calls its code is in flash.
"""

import ast
from collections.abc import Container

from vacgauge.program.syntax import Function, Trees, nodes, parse
from vacgauge.shrink.copies import Copier, definitions
from vacgauge.shrink.symbols import symbol


def move_out(
    trees: Trees, rare: Container[str], copier: Copier, keywords: Container[str]
) -> dict[str, str]:
    """Returns the new modules' names, each with that of the module that it came from."""
    homes = {}
    for definition in [each for each in definitions(trees) if each.full_name in rare]:
        module = definition.full_name
        trees[module], homes[module] = ast.Module([], []), definition.module
        copier.copy(definition, module, symbol("moved", module))
        _make_stub(definition.function, module, keywords)
    return homes


def _make_stub(function: Function, moved_to: str, keywords: Container[str]) -> None:
    parameters = [node.arg for node in nodes(function.args) if isinstance(node, ast.arg)]
    takes_keywords = function.args.kwarg or any(name in keywords for name in parameters)
    passed = "*given, **named" if takes_keywords else "*given"
    alias = symbol("module", moved_to + ".stub")
    stub = parse(f"def _({passed}): return {alias}.{symbol('moved', moved_to)}({passed})").body[0]
    assert isinstance(stub, ast.FunctionDef)
    function.args = stub.args
    function.body = [ast.Import([ast.alias(moved_to, alias)]), *stub.body]
    for node in function.body:
        node.lineno = 1  # A line of its own would cost bytes, and the next frame has the right one.
    function.__class__ = ast.FunctionDef  # It hands on the coroutine of an async function.
