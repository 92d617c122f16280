"""Gives each global of a program a name of its own, so that later steps need know no scopes.

Such a symbol is the global's name, MARK, and its module. A local that an import binds gets one too.
"""

import ast
from collections import defaultdict

from vacgauge.program.imports import Import, bound_name, source_of
from vacgauge.program.syntax import Function, Trees, children, fault, nodes, rewrite, statements

MARK = "\N{MIDDLE DOT}"  # Both compilers take it for a letter.

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)
_BINDERS = {*_SCOPES, ast.Name, ast.Attribute, ast.ExceptHandler, ast.Import, ast.ImportFrom}
_Scope = dict[str, str]


def symbol(name: str, module: str) -> str:
    return name + MARK + module.replace(".", MARK)


def plain(name: str) -> str:
    return name.partition(MARK)[0]


def is_global(name: str, module: str) -> bool:
    return name == symbol(plain(name), module)


def mark_globals(trees: Trees) -> set[str]:
    """Returns the modules that are passed around as values, whose globals are thus attributes."""
    for module, tree in trees.items():
        names = set(_bound_by(_in_scope_of(tree))) | _declared(tree)
        scope = {name: symbol(name, module) for name in names if not name.startswith("__")}
        for statement in tree.body:
            _mark(statement, module, scope, scope)
    _follow_members(trees)
    return _follow_modules(trees)


def bindings(trees: Trees) -> dict[str, list[ast.AST]]:
    """For each symbol, the nodes that give it a value."""
    found = defaultdict(list)
    for tree in trees.values():
        for node in nodes(tree):
            if MARK in (name := _name_bound_by(node)):
                found[name].append(node)
    return dict(found)


def aliases(bound: dict[str, list[ast.AST]]) -> dict[str, Import]:
    """The symbols that only ever stand for what one import gives."""
    return {
        name: first
        for name, (first, *others) in bound.items()
        if isinstance(first, Import) and all(ast.dump(o) == ast.dump(first) for o in others)
    }


def referred_to(node: ast.AST) -> str:
    """The name that this node reads or writes, or "" if it is no name."""
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def rename(root: ast.AST, new: dict[str, str]) -> None:
    """Wherever one of these names is read or bound, but not as an attribute."""
    for node in nodes(root):
        if isinstance(node, ast.Name):
            node.id = new.get(node.id, node.id)
        elif isinstance(node, ast.Global | ast.Nonlocal):
            node.names = [new.get(name, name) for name in node.names]
        elif (name := _name_bound_by(node)) in new:
            _bind(node, new[name])


def _name_bound_by(node: ast.AST) -> str:
    if type(node) not in _BINDERS:
        return ""
    if isinstance(node, (ast.Name, ast.Attribute)):
        return "" if type(node.ctx) is ast.Load else referred_to(node)
    return bound_name(node) if isinstance(node, Import) else getattr(node, "name", "") or ""


def _bind(node: ast.AST, name: str) -> None:
    if isinstance(node, Import):
        node.names[0].asname = name
    elif isinstance(node, Function | ast.ClassDef | ast.ExceptHandler):
        node.name = name


def _in_scope_of(owner: ast.AST) -> list[ast.AST]:
    """The nodes whose names belong to this module, class or function."""
    found = children(owner)
    for node in found:
        if isinstance(node, ast.comprehension):
            found += [node.iter, *node.ifs]
        elif not isinstance(node, _SCOPES):
            found += children(node)
    return found


def _bound_by(parts: list[ast.AST]) -> list[str]:
    binders = (node for node in parts if not isinstance(node, ast.Attribute))
    return [name for node in binders if (name := _name_bound_by(node))]


def _declared(tree: ast.AST) -> set[str]:
    return {
        name for node in statements(tree) if isinstance(node, ast.Global) for name in node.names
    }


def _mark(node: ast.AST, module: str, scope: _Scope, around: _Scope) -> None:
    """`around` is what a function defined here would see: `scope`, but for a class's members."""
    if isinstance(node, ast.Name):
        node.id = scope.get(node.id, node.id)
        return
    if isinstance(node, ast.Attribute) and node.attr in ("native", "viper"):
        return  # The compiler knows `@micropython.viper` by its spelling.
    if isinstance(node, ast.Global | ast.Nonlocal):
        node.names = [scope.get(name, name) for name in node.names]
    elif not isinstance(node, ast.Attribute) and (name := _name_bound_by(node)):
        _bind(node, scope.get(name, name))
    inner, inner_around, inside = scope, around, list[ast.AST]()
    if isinstance(node, Function | ast.Lambda):
        inner = inner_around = _function_scope(node, module, around)
        inside = [node.body] if isinstance(node, ast.Lambda) else [*node.body]
    elif isinstance(node, ast.ClassDef):
        inner, inside = (
            around | {name: name for name in _bound_by(_in_scope_of(node))},
            [*node.body],
        )
    elif isinstance(node, _COMPREHENSIONS):
        targets = (part for each in node.generators for part in nodes(each.target))
        inner = inner_around = scope | {n: n for part in targets if (n := _name_bound_by(part))}
        first = node.generators[0]
        _mark(first.iter, module, scope, around)
        for part in [*children(node), *children(first)]:
            if part not in (first, first.iter):
                _mark(part, module, inner, inner_around)
        return
    for child in children(node):
        _mark(child, module, *((inner, inner_around) if child in inside else (scope, around)))


def _function_scope(function: "Function | ast.Lambda", module: str, around: _Scope) -> _Scope:
    own = list(_in_scope_of(function))
    imported = {bound_name(node) for node in own if isinstance(node, Import)}
    scope = {name: name for name in _bound_by(own)}
    scope |= {name: symbol(name, f"{module}.{function.lineno}") for name in imported}
    scope |= {node.arg: node.arg for node in own if isinstance(node, ast.arg)}
    for node in own:
        if isinstance(node, ast.Global):
            scope |= {name: symbol(name, module) for name in node.names}
        elif isinstance(node, ast.Nonlocal):
            scope |= {name: around[name] for name in node.names}
    return around | scope


def _follow_members(trees: Trees) -> None:
    """Each `from ... import` comes to name a symbol, in the module that defines it."""
    bound = bindings(trees)
    at_top = {node for tree in trees.values() for node in tree.body}
    passed_on = {name: node for name, node in aliases(bound).items() if node in at_top}

    def followed(node: ast.stmt, module: str) -> list[ast.stmt]:
        if not isinstance(node, ast.ImportFrom) or node.module not in trees:
            return [node]
        origin: Import = node
        while isinstance(origin, ast.ImportFrom) and origin.module in trees:
            member = symbol(plain(origin.names[0].name), origin.module)
            if member not in bound:
                raise fault(module, node, f"{origin.module} has no {plain(member)}")
            if member not in passed_on:
                origin.names[0].name = member
                break
            origin = passed_on[member]
        alias = [ast.alias(origin.names[0].name, bound_name(node))]
        if isinstance(origin, ast.Import):
            return [ast.copy_location(ast.Import(alias), node)]
        return [ast.copy_location(ast.ImportFrom(origin.module, alias, 0), node)]

    for module, tree in trees.items():
        rewrite(tree, lambda node: followed(node, module))  # noqa: B023


def _follow_modules(trees: Trees) -> set[str]:
    """In each `module.name`, the name becomes its symbol."""
    bound = bindings(trees)
    modules = {
        name: source_of(node)
        for name, node in aliases(bound).items()
        if isinstance(node, ast.Import) and source_of(node) in trees
    }
    as_values = set()
    for module, tree in trees.items():
        followed = set()
        for node in nodes(tree):  # An attribute comes before the name that it is taken from.
            if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                owner = modules.get(node.value.id)
                if owner and not node.attr.startswith("__"):
                    if symbol(node.attr, owner) not in bound:
                        raise fault(module, node, f"{owner} has no {node.attr}")
                    node.attr = symbol(node.attr, owner)
                    followed.add(node.value)
            elif isinstance(node, ast.Name) and node.id in modules and node not in followed:
                as_values.add(modules[node.id])
            elif isinstance(node, ast.Import) and bound_name(node) not in modules:
                as_values.add(source_of(node))
    return as_values & set(trees)
