"""Hands a function of a staying module over to its callers, if none of them stays.

Constructors are the commonest case: start-up code calls them, and takes them along as it leaves.
"""

import ast
from collections import Counter, defaultdict
from collections.abc import Container, Iterator

from vacgauge.program.compiler import is_source
from vacgauge.program.imports import Import, bound_name, loaded_with, source_of
from vacgauge.program.staying import has_class
from vacgauge.program.syntax import Function, Trees, nodes, parse, rewrite, statements
from vacgauge.shrink import symbols
from vacgauge.shrink.copies import Copier, Definition, definitions
from vacgauge.shrink.symbols import MARK, referred_to, symbol

# What these make could outlast the call, and would then keep the caller's module alive.
_LASTING = (ast.Lambda, Function, ast.ClassDef, ast.Yield, ast.YieldFrom, ast.GeneratorExp)


def imports_of_classes(trees: Trees, staying: set[str]) -> set[str]:
    """The imports by which a module stays that objects may keep alive, whoever makes them."""
    return {
        bound_name(node)
        for module in staying
        for node in trees[module].body
        if isinstance(node, Import)
        and any(has_class(trees[name]) for name in loaded_with([source_of(node)], trees))
    }


def hand_over(
    trees: Trees, staying: set[str], copier: Copier, closed: Container[str], fixed: Container[str]
) -> None:
    """Nothing leaves a `closed` module, and no method whose name is `fixed`."""
    homes = {name: trees[name] for name in sorted(staying) if name not in closed}
    leaving = _candidates(trees, homes, copier, fixed)
    users = _users(trees, staying, leaving, copier)
    while held := [
        key
        for key in leaving
        if any(user is None or (user and user not in leaving) for user in users[key])
    ]:
        for key in held:
            del leaving[key]
    for module in [name for name in trees if name not in staying]:
        _take(module, trees[module], leaving, copier)
    gone = {definition.function for definition in leaving.values()}
    for tree in homes.values():
        rewrite(tree, lambda node: [] if node in gone else [node])


def _candidates(
    trees: Trees, homes: Trees, copier: Copier, fixed: Container[str]
) -> dict[str, Definition]:
    """Those that a call can be told to mean, by the name that the call gives."""
    meanings = Counter[str]()
    for tree in trees.values():
        for node in nodes(tree):
            if isinstance(node, Function | ast.ClassDef):
                meanings[node.name] += 1
            elif not isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
                meanings[referred_to(node)] += isinstance(node, ast.Attribute) or _is_symbol(node)
    members = (node for kind in _classes(trees) for node in kind.body if type(node) is ast.Assign)
    meanings.update(referred_to(part) for node in members for part in nodes(node))
    roots = {kind.name for kind in _classes(trees) if not kind.bases}

    def is_plain(kind: ast.ClassDef) -> bool:
        """Whether `object.__new__` makes one."""
        return all(copier.origin(referred_to(base)) in roots for base in kind.bases)

    found = {}
    for each in definitions(homes):
        key = each.function.name
        if each.owner and key == "__init__" and is_plain(each.owner):
            key = each.owner.name
        is_certain = meanings[key] == 1 and key not in fixed and not key.startswith("__")
        if is_certain and _is_self_contained(each.function):
            found[key] = each
    return found


def _is_symbol(node: ast.AST) -> bool:
    return MARK in referred_to(node)


def _is_self_contained(function: Function) -> bool:
    defaults = filter(None, [*function.args.defaults, *function.args.kw_defaults])
    return (
        isinstance(function, ast.FunctionDef)
        and not function.decorator_list
        and all(isinstance(value, ast.Constant) for value in defaults)
        and not any(isinstance(node, _LASTING) for node in _beyond_sums(function))
    )


def _beyond_sums(function: Function) -> Iterator[ast.AST]:
    """Its nodes, but for the generators that a built-in function uses up at once."""
    parts = nodes(function)[1:]
    calls = (node for node in parts if isinstance(node, ast.Call))
    using_up = ("all", "any", "bytes", "join", "list", "max", "min", "sorted", "sum", "tuple")
    used_up = {given for call in calls if referred_to(call.func) in using_up for given in call.args}
    return (node for node in parts if node not in used_up)


def _users(
    trees: Trees, staying: set[str], candidates: dict[str, Definition], copier: Copier
) -> "dict[str, set[str | None]]":
    """Who calls each: a candidate, or "" for code that does not stay. None is any other use."""
    aliases = symbols.aliases(symbols.bindings(trees))
    within = {node: key for key, each in candidates.items() for node in nodes(each.function)}
    classes = {kind.name for kind in _classes(trees)}
    users: dict[str, set[str | None]] = defaultdict(set)
    for module, tree in trees.items():
        parts = nodes(tree)
        calls = {node.func for node in parts if isinstance(node, ast.Call)}
        otherwise = None if module in staying or is_source(module) else ""
        for node in parts:
            if isinstance(node, ast.ImportFrom) and bound_name(node) not in aliases:
                users[node.names[0].name].add(None)
            elif isinstance(node, ast.Attribute) or _is_symbol(node):
                on_class = copier.origin(referred_to(getattr(node, "value", node))) in classes
                is_call = node in calls and not (on_class and isinstance(node, ast.Attribute))
                user = within.get(node, otherwise) if is_call else None
                users[copier.origin(referred_to(node))].add(user)
    return users


def _classes(trees: Trees) -> list[ast.ClassDef]:
    every = (node for tree in trees.values() for node in statements(tree))
    return [node for node in every if isinstance(node, ast.ClassDef)]


def _take(module: str, tree: ast.Module, leaving: dict[str, Definition], copier: Copier) -> None:
    """Give the module a copy of each that it calls, and of each that those call."""
    taken: dict[str, str] = {}
    waiting: list[ast.AST] = [tree]
    while waiting:
        for call in [node for node in nodes(waiting.pop()) if isinstance(node, ast.Call)]:
            called = call.func
            key = copier.origin(referred_to(called))
            if key not in leaving or not (isinstance(called, ast.Attribute) or _is_symbol(called)):
                continue
            original = leaving[key]
            is_constructor = original.function.name == "__init__"
            if key not in taken:
                taken[key] = symbol(original.full_name.replace(".", "_"), module + ".copy")
                function = copier.copy(original, module, taken[key])
                waiting.append(function)
                if is_constructor:
                    _make_factory(function)
            if is_constructor:
                call.args.insert(0, called)
            elif original.owner and isinstance(called, ast.Attribute):
                call.args.insert(0, called.value)
            call.func = ast.Name(taken[key], ast.Load())


def _make_factory(constructor: Function) -> None:
    """It is given the class in place of `self`, and returns the new object."""
    new = constructor.args.args[0].arg
    first, last = parse(f"{new} = object.__new__({new})\nreturn {new}").body
    last.lineno = 1
    rewrite(constructor, lambda node: [last] if isinstance(node, ast.Return) else [node])
    constructor.body = [first, *constructor.body, last]
