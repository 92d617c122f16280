"""Rewrites imports so that each names one module in full, and says which module needs which.

On the device a package then never holds its modules, and each can be forgotten by itself.
"""

import ast
from collections.abc import Callable, Container, Iterable, Iterator

from vacgauge.program.plain import plain_tree
from vacgauge.program.syntax import (
    Function,
    Trees,
    fault,
    module_name,
    rewrite,
    statements,
    substitute,
)

Import = ast.Import | ast.ImportFrom


def linked(sources: dict[str, bytes], roots: Iterable[str]) -> Trees:
    """The modules that the roots can reach. Each import statement in them binds one name.

    It is either `import MODULE as name` or `from MODULE import member as name`.
    """
    paths = {module_name(path): path for path in sources}
    trees: Trees = {}

    def imports_of(name: str) -> Iterator[str]:
        try:
            tree = trees[name] = plain_tree(sources[paths[name]])
        except SyntaxError as error:
            raise fault(name, error, f"SyntaxError: {error.msg}") from None  # type: ignore[arg-type]
        package = paths[name].rpartition("/")[0].replace("/", ".")
        _name_dotted_imports(tree, paths)
        rewrite(tree, lambda node: _single_imports(node, name, package, paths))
        return imported(tree, paths)

    reached((root for root in roots if root in paths), imports_of)
    return dict(sorted(trees.items()))


def source_of(node: Import) -> str:
    return node.names[0].name if isinstance(node, ast.Import) else node.module or ""


def bound_name(node: Import) -> str:
    return node.names[0].asname or node.names[0].name


def imported(tree: ast.AST, known: Container[str], at_top: bool = False) -> Iterator[str]:
    """The `known` modules that this one imports; with `at_top`, those outside its functions."""
    for node in statements(tree, into_functions=not at_top):
        if isinstance(node, Import) and source_of(node) in known:
            yield source_of(node)


def reached(roots: Iterable[str], step: Callable[[str], Iterable[str]]) -> list[str]:
    """The roots and all that `step` leads to, each after those that it leads to."""
    seen: set[str] = set()
    order = []

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for other in list(step(name)):
                visit(other)
            order.append(name)

    for root in roots:
        visit(root)
    return order


def loaded_with(roots: Iterable[str], trees: Trees) -> list[str]:
    """All that an import of these modules loads, in the order in which they finish."""
    present = (root for root in roots if root in trees)
    return reached(present, lambda name: imported(trees[name], trees, at_top=True))


def top_level_names(tree: ast.Module) -> set[str]:
    names = set()
    for node in statements(tree, into_functions=False):
        if isinstance(node, Function | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, Import):
            names.add(bound_name(node))
        elif isinstance(node, ast.Assign):
            parts = (part for target in node.targets for part in ast.walk(target))
            names.update(part.id for part in parts if isinstance(part, ast.Name))
    return names


def _name_dotted_imports(tree: ast.Module, known: Container[str]) -> None:
    """`import a.b` and `a.b.c` become `import a.b as a__b` and `a__b.c`."""
    names = {}
    for node in statements(tree):
        for alias in node.names if isinstance(node, ast.Import) else ():
            if "." in alias.name and alias.name in known and not alias.asname:
                alias.asname = names[alias.name] = alias.name.replace(".", "__")

    def named(node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Attribute) and (name := names.get(ast.unparse(node))):
            return ast.copy_location(ast.Name(name, node.ctx), node)
        return node

    if names:
        substitute(tree, named)


def _single_imports(
    node: ast.stmt, module: str, package: str, known: Container[str]
) -> list[ast.stmt]:
    if not isinstance(node, Import):
        return [node]
    singles: list[ast.stmt] = []
    for alias in node.names:
        name = alias.asname or alias.name
        if name == "*" or ("." in alias.name and alias.name not in known):
            raise fault(module, node, f"write from ... import NAME, not import {alias.name}")
        if isinstance(node, ast.Import):
            singles.append(ast.Import([ast.alias(alias.name, name)]))
            continue
        base = [package.rsplit(".", node.level - 1)[0]] if node.level else []
        source = ".".join([*base, *filter(None, [node.module])])
        if f"{source}.{alias.name}" in known:
            singles.append(ast.Import([ast.alias(f"{source}.{alias.name}", name)]))
        else:
            singles.append(ast.ImportFrom(source, [ast.alias(alias.name, name)], 0))
    return [ast.copy_location(single, node) for single in singles]
