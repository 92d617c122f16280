"""Leaves the sentences of refusals in flash until one is needed.

A module's go into a module of their own, which the statement that refuses imports.
"""

import ast
from collections.abc import Container

from vacgauge.program.compiler import is_source
from vacgauge.program.syntax import Function, Trees, nodes, rewrite, statements, substitute
from vacgauge.shrink.symbols import MARK, plain, referred_to, symbol

_SHORTEST = 16  # The import would take as much room as a shorter one.


def move_out(trees: Trees, exceptions: Container[str]) -> dict[str, str]:
    """Returns the new modules' names, each with that of the module that it came from."""
    homes = {}
    for module in [name for name in trees if not is_source(name)]:
        texts = _Texts(module + ".own.texts", exceptions)
        for function in statements(trees[module], into_functions=False):
            if isinstance(function, Function):
                rewrite(function, texts.imported_first)
        if texts.symbols:
            trees[texts.module], homes[texts.module] = texts.tree(), module
    return homes


class _Texts:
    def __init__(self, module: str, exceptions: Container[str]) -> None:
        self.module = module
        self.symbols: dict[str, str] = {}
        self._exceptions = exceptions

    def tree(self) -> ast.Module:
        return ast.Module(
            [
                ast.Assign([ast.Name(name, ast.Store())], ast.Constant(text), lineno=1)
                for text, name in self.symbols.items()
            ],
            [],
        )

    def imported_first(self, statement: ast.stmt) -> list[ast.stmt]:
        call = getattr(statement, "exc", None) or getattr(statement, "value", None)
        if not isinstance(call, ast.Call) or not self._is_refusal(statement, call):
            return [statement]
        imports: list[ast.stmt] = []

        def by_name(node: ast.AST) -> ast.AST:
            text = node.value if isinstance(node, ast.Constant) else None
            if not isinstance(text, str) or len(text) < _SHORTEST:
                return node
            name = self.symbols.setdefault(text, symbol(f"text{len(self.symbols)}", self.module))
            local = f"text{len(imports)}\N{MODIFIER LETTER APOSTROPHE}"
            import_ = ast.ImportFrom(self.module, [ast.alias(name, local)], 0)
            imports.append(ast.copy_location(import_, statement))
            return ast.Name(local, ast.Load())

        substitute(call, by_name)
        return [*imports, statement]

    def _is_refusal(self, statement: ast.stmt, call: ast.Call) -> bool:
        """Not one of Python's own exceptions, which a callback may raise."""
        called = referred_to(call.func)
        if any(isinstance(node, ast.Lambda | ast.GeneratorExp) for node in nodes(call)):
            return False
        if isinstance(statement, ast.Raise):
            return MARK in called or isinstance(call.func, ast.Attribute)
        is_own = MARK in called and plain(called) in self._exceptions
        return is_own and isinstance(statement, ast.Return)
