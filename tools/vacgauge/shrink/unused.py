"""Leaves out the functions, methods, constants, imports and modules that nothing uses."""

import ast
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator

from vacgauge.program.imports import Import, bound_name, source_of
from vacgauge.program.syntax import Function, Trees, children, nodes, rewrite
from vacgauge.shrink.symbols import MARK, plain, referred_to

_PURE_CALLS = {"array", "bytearray", "bytes", "dict", "float", "len", "range", "set", "tuple"}
_PURE_DECORATORS = {"classmethod", "native", "property", "setter", "staticmethod", "viper"}


def drop_unused(
    trees: Trees, roots: Iterable[str], as_values: Container[str], outside: Iterable[str]
) -> None:
    """`outside` are the attributes that code beyond the program may ask for."""
    used = _Used(trees, as_values, outside)
    for root in roots:
        used.enter_module(root)
    used.finish()
    for module in set(trees) - used.modules:
        del trees[module]
    for tree in trees.values():
        rewrite(tree, lambda node: [node] if node in used.statements else [])


def needed_for(wanted: set[str], tree: ast.Module) -> list[ast.stmt]:
    """The statements at a module's top that these of its symbols need. Classes stay whole."""
    names, kept = set(wanted), set[ast.stmt]()
    defined = {node: set(_defined(node, tree)) for node in tree.body}
    while more := [
        n for n in tree.body if n not in kept and (not defined[n] or defined[n] & names)
    ]:
        kept.update(more)
        names.update(referred_to(part) for node in more for part in nodes(node))
    return [node for node in tree.body if node in kept]


def is_pure(value: ast.AST) -> bool:
    """Whether it could be left unevaluated with nobody the wiser."""
    if isinstance(value, ast.Lambda):
        return True
    if isinstance(value, ast.Call) and plain(referred_to(value.func)) not in _PURE_CALLS:
        return False
    return not isinstance(value, ast.NamedExpr) and all(map(is_pure, children(value)))


class _Used:
    def __init__(self, trees: Trees, as_values: Container[str], outside: Iterable[str]) -> None:
        self.modules: set[str] = set()
        self.statements: set[ast.AST] = set()
        self._trees = trees
        self._as_values = as_values
        self._names = set(outside)
        # Each with its module, and the class or function that it is part of.
        self._to_keep: list[tuple[ast.AST, str, ast.AST]] = []
        self._waiting: dict[str, list[tuple[ast.AST, str, ast.AST]]] = defaultdict(list)

    def enter_module(self, module: str) -> None:
        if module in self._trees and module not in self.modules:
            self.modules.add(module)
            for node in self._trees[module].body:
                self._consider(node, module, self._trees[module])

    def finish(self) -> None:
        while self._to_keep:
            node, module, owner = self._to_keep.pop()
            if node not in self.statements:
                self.statements.add(node)
                self._keep(node, module, owner)

    def _consider(self, node: ast.AST, module: str, owner: ast.AST) -> None:
        names = list(_defined(node, owner))
        if module in self._as_values and isinstance(owner, ast.Module):
            names += [plain(name) for name in names]
        if not names or any(name in self._names or name.startswith("__") for name in names):
            self._to_keep.append((node, module, owner))
        for name in names:
            self._waiting[name].append((node, module, owner))

    def _keep(self, node: ast.AST, module: str, owner: ast.AST) -> None:
        if isinstance(node, Import):
            self.enter_module(source_of(node))
            self._use(node.names[0].name)
        inner = node if isinstance(node, Function | ast.ClassDef) else owner
        for child in children(node):
            if isinstance(child, ast.stmt | ast.ExceptHandler):
                self._consider(child, module, inner)
                continue
            for part in nodes(child):
                name = referred_to(part)
                is_local = isinstance(part, ast.Name) and MARK not in name
                is_stored = isinstance(getattr(part, "ctx", None), ast.Store)
                if (not is_local or isinstance(owner, ast.ClassDef)) and (
                    not is_stored or isinstance(node, ast.AugAssign)
                ):
                    self._use(name)

    def _use(self, name: str) -> None:
        if name not in self._names:
            self._names.add(name)
            self._to_keep += self._waiting.pop(name, ())


def _defined(node: ast.AST, owner: ast.AST) -> Iterator[str]:
    """The names that a statement defines, if it does nothing else."""
    if isinstance(node, Import):
        if MARK in bound_name(node):
            yield bound_name(node)
    elif isinstance(owner, Function):
        return  # A value may be stored only to keep it alive.
    elif isinstance(node, Function | ast.ClassDef):
        if all(referred_to(each) in _PURE_DECORATORS for each in node.decorator_list):
            yield node.name
    elif isinstance(node, ast.Assign) and is_pure(node.value):
        parts = [part for target in node.targets for part in nodes(target)]
        if all(isinstance(part, ast.Name | ast.Tuple) for part in parts):
            yield from filter(None, map(referred_to, parts))
