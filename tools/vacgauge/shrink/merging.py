"""Makes one module of those that stay and are always loaded together.

A module costs some 200 bytes, and each name that it imports another 10.
"""

import ast
from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import chain

from vacgauge.program import mpy
from vacgauge.program.imports import Import, bound_name, loaded_with, reached, source_of
from vacgauge.program.staying import Plan
from vacgauge.program.syntax import Function, Trees, nodes, rewrite, statements, substitute
from vacgauge.shrink import symbols

_NO_ARGUMENTS = b"\x08"  # the signature of a function that needs two places on its stack


def groups(trees: Trees, plan: Plan, apart: Container[str]) -> dict[str, list[str]]:
    """Every module, in groups that are named for their last. Those `apart` stay by themselves."""
    staying = plan.staying(trees)

    def certain(module: str) -> Iterator[str]:
        imports = (node for node in trees[module].body if isinstance(node, Import))
        return (source_of(node) for node in imports if source_of(node) in trees)

    loaders: dict[str, tuple[str, ...]] = {}  # the imports that bring a module in
    for roots in plan.always_loaded:
        for module in reached((name for name in roots if name in trees), certain):
            loaders.setdefault(module, roots)
    always = set(loaders)
    listed = [[name for name in roots if name in trees] for roots in plan.staying_once_loaded]
    others = sorted(_entries(trees, staying) - always - set(chain(*listed)))
    for entries in [*listed, *([name] for name in others)]:
        for module in set(reached(entries, certain)) - always:
            loaders[module] = (*loaders.get(module, ()), entries[0])
    together = defaultdict(list)
    for module in loaded_with(chain(*plan.always_loaded, trees), trees):
        is_alone = module in apart or module not in staying
        together[module if is_alone else loaders[module]].append(module)
    return {members[-1]: members for members in together.values()}


def _entries(trees: Trees, staying: set[str]) -> set[str]:
    """The staying modules that anything imports but the top of another."""
    return staying & {
        source_of(node)
        for module, tree in trees.items()
        for node in statements(tree)
        if isinstance(node, Import) and (module not in staying or node not in tree.body)
    }


def share_globals(trees: Trees, grouped: dict[str, list[str]]) -> None:
    """Within a group, globals are used directly, and what comes from outside is imported once."""
    bound = symbols.bindings(trees)
    aliases = symbols.aliases(bound)
    in_functions = {
        part
        for tree in trees.values()
        for node in statements(tree, into_functions=False)
        if isinstance(node, Function)
        for part in nodes(node)
    }
    variables = {name for name, binders in bound.items() if in_functions.intersection(binders)}
    group_of = {module: group for group, members in grouped.items() for module in members}
    for members in grouped.values():
        first_imports: dict[tuple[str, str], str] = {}
        for module in members:
            _share(trees[module], members, aliases, variables, first_imports, group_of)
    for tree in trees.values():
        for node in statements(tree):
            if isinstance(node, ast.Import):
                node.names[0].name = group_of.get(source_of(node), source_of(node))
            elif isinstance(node, ast.ImportFrom):
                node.module = group_of.get(source_of(node), source_of(node))


def _share(
    tree: ast.Module,
    members: list[str],
    aliases: Container[str],
    variables: Container[str],
    first_imports: dict[tuple[str, str], str],
    group_of: dict[str, str],
) -> None:
    same: dict[str, str] = {}
    modules = set()
    at_top = set(tree.body)

    def if_needed(node: ast.stmt) -> list[ast.stmt]:
        if not isinstance(node, Import) or (name := bound_name(node)) not in aliases:
            return [node]
        source = source_of(node)
        member = node.names[0].name if isinstance(node, ast.ImportFrom) else ""
        if member in variables:
            return [node]
        if source in members and member:
            same[name] = member
        elif source in members:
            modules.add(name)
        elif node not in at_top:
            return [node]
        elif (
            first := first_imports.setdefault((group_of.get(source, source), member), name)
        ) != name:
            same[name] = first
        else:
            return [node]
        return []

    def directly(node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Attribute) and symbols.referred_to(node.value) in modules:
            return ast.Name(node.attr, node.ctx)
        return node

    rewrite(tree, if_needed)
    if modules:
        _declare_stores(tree, modules)
        substitute(tree, directly)
    if same:
        symbols.rename(tree, same)


def _declare_stores(tree: ast.Module, modules: set[str]) -> None:
    for function in [node for node in statements(tree) if isinstance(node, Function)]:
        stored = {
            node.attr
            for node in nodes(function)
            if isinstance(node, ast.Attribute)
            and not isinstance(node.ctx, ast.Load)
            and symbols.referred_to(node.value) in modules
        }
        if stored:
            function.body.insert(0, ast.copy_location(ast.Global(sorted(stored)), function))


def joined(parts: list[mpy.Module], title: str) -> mpy.Module:
    """A module that runs the bodies of these in turn."""
    if len(parts) == 1:
        return parts[0]
    code = []
    for at in range(len(parts)):
        code += [mpy.Instruction(mpy.MAKE_FUNCTION, mpy.number(at))]
        code += [mpy.Instruction(mpy.CALL, b"\0"), mpy.Instruction(mpy.POP)]
    code += [mpy.Instruction(mpy.LOAD_NONE), mpy.Instruction(mpy.RETURN)]
    body = mpy.Function(_NO_ARGUMENTS, title, [], b"", code, [part.body for part in parts])
    return mpy.Module(parts[0].header, title, body)
