"""Copies a function into another module, from where it reaches the same globals as before."""

import ast
import copy
from collections.abc import Container, Iterator
from dataclasses import dataclass

from vacgauge.program.imports import Import, bound_name, source_of
from vacgauge.program.syntax import Function, Trees, nodes, rewrite, substitute
from vacgauge.shrink import symbols
from vacgauge.shrink.symbols import plain, referred_to, symbol


@dataclass(frozen=True)
class Definition:
    module: str
    owner: "ast.ClassDef | None"
    function: Function

    @property
    def full_name(self) -> str:
        path = [self.owner.name, self.function.name] if self.owner else [self.function.name]
        return ".".join([self.module, *map(plain, path)])


def definitions(trees: Trees) -> Iterator[Definition]:
    """Each function at the top of a module, and each method of a class there."""
    for module, tree in trees.items():
        for node in tree.body:
            if isinstance(node, Function):
                yield Definition(module, None, node)
            elif isinstance(node, ast.ClassDef):
                methods = (member for member in node.body if isinstance(member, Function))
                yield from (Definition(module, node, method) for method in methods)


class Copier:
    def __init__(self, trees: Trees, always_loaded: Container[str]) -> None:
        self.homes: dict[str, str] = {}
        """For each copy's symbol, the module that it came from."""
        self._trees = trees
        self._always_loaded = always_loaded
        self._aliases = symbols.aliases(symbols.bindings(trees))
        self._imports = {
            bound_name(node): node
            for tree in trees.values()
            for node in tree.body
            if isinstance(node, Import) and bound_name(node) in self._aliases
        }

    def origin(self, name: str) -> str:
        """The symbol that a name stands for, if it is only imported; else the name."""
        alias = self._aliases.get(name)
        return alias.names[0].name if isinstance(alias, ast.ImportFrom) else name

    def copy(self, original: Definition, module: str, name: str) -> Function:
        """Put a copy of that name at the top of the module. A method becomes a function."""
        function = copy.deepcopy(original.function)
        function.name, function.decorator_list, function.lineno = name, [], 1
        self.homes[name] = original.module
        for node in nodes(function):
            if original.owner and isinstance(node, ast.Call) and referred_to(node.func) == "super":
                given = (original.owner.name, function.args.args[0].arg)
                node.args = node.args or [ast.Name(each, ast.Load()) for each in given]
        needed: dict[str, Import] = {}

        def reached(node: ast.AST) -> ast.AST:
            if not isinstance(node, ast.Name) or not symbols.is_global(node.id, original.module):
                return node
            at_home = ast.Import([ast.alias(original.module, "home")])
            imported = copy.deepcopy(self._imports.get(node.id, at_home))
            alias = imported.names[0].asname = symbol(bound_name(imported), name)
            self._aliases[alias] = needed[alias] = imported
            imported.lineno = 1
            found = ast.Name(alias, ast.Load())
            return found if node.id in self._imports else ast.Attribute(found, node.id, node.ctx)

        substitute(function, reached)
        rewrite(function, lambda node: [] if isinstance(node, ast.Global) else [node])
        self._trees[module].body.insert(0, function)
        for imported in needed.values():
            # A module that may not be loaded yet is imported only if the copy is called.
            is_there = source_of(imported) in self._always_loaded
            at_top = is_there or source_of(imported) not in self._trees
            (self._trees[module].body if at_top else function.body).insert(0, imported)
        return function
