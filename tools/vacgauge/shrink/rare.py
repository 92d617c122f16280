"""Moves rarely called functions out of modules that stay, each into a module of its own.

In its place stands a stub that imports and calls it, so between calls its code is in flash.
"""

import ast
import copy
from collections import Counter
from collections.abc import Container, Iterator

from vacgauge.program.compiler import is_source
from vacgauge.program.imports import Import, bound_name, loaded_with, source_of
from vacgauge.program.staying import Plan
from vacgauge.program.syntax import Function, Trees, nodes, parse, rewrite, substitute
from vacgauge.shrink import symbols
from vacgauge.shrink.symbols import MARK, plain, referred_to, symbol

_STARTUP = "app.startup"
_SMALLEST_NODES = 14  # The stub of a smaller function would take as much room.
_IMMUTABLE = (ast.Constant, ast.Tuple, ast.UnaryOp, ast.BinOp)

_Found = tuple[str, "ast.ClassDef | None", Function]


def functions(trees: Trees) -> dict[str, _Found]:
    """Each function and method by its full name, with its module and class."""
    found: dict[str, _Found] = {}
    for module, tree in trees.items():
        for node in tree.body:
            if isinstance(node, Function):
                found[f"{module}.{plain(node.name)}"] = module, None, node
            for member in node.body if isinstance(node, ast.ClassDef) else ():
                if isinstance(member, Function) and isinstance(node, ast.ClassDef):
                    found[f"{module}.{plain(node.name)}.{member.name}"] = module, node, member
    return found


def imports_of_classes(trees: Trees, plan: Plan) -> set[str]:
    """The imports by which a module stays that objects may keep alive, whoever makes them."""

    def has_class(module: str) -> bool:
        return any(isinstance(node, ast.ClassDef) for node in trees[module].body)

    return {
        bound_name(node)
        for module in plan.staying(trees)
        for node in trees[module].body
        if isinstance(node, Import) and any(map(has_class, loaded_with([source_of(node)], trees)))
    }


def move_out(
    trees: Trees,
    plan: Plan,
    as_values: Container[str],
    keywords: Container[str],
    exceptions: set[str],
) -> dict[str, str]:
    """Those that the plan names, and constructors that no staying code calls.

    Returns the new modules' names, each with that of the module that it came from.
    """
    staying = {name: trees[name] for name in plan.staying(trees) if not is_source(name)}
    known = functions(staying)
    rare = {name: known[name] for name in plan.rarely_called if name in known}
    rare |= {name: known[name] for name in _rare_constructors(known, rare, exceptions)}
    uses = Counter(name for tree in trees.values() for name in _uses(tree))
    homes = {}
    for module in sorted({module for module, _, _ in rare.values()}):
        chosen = {name: found for name, found in rare.items() if found[0] == module}
        bodies = [function for _, _, function in chosen.values()]
        movable = _movable(trees[module], bodies, uses, module in as_values)
        for name, (_, owner, function) in chosen.items():
            trees[name] = _module_for(name, module, owner, copy.deepcopy(function), movable)
            homes[name] = module
        for name, (_, _, function) in chosen.items():
            _make_stub(function, name, keywords)
    return homes


def _uses(root: ast.AST) -> Iterator[str]:
    for node in nodes(root):
        name = node.names[0].name if isinstance(node, ast.ImportFrom) else referred_to(node)
        if MARK in name:
            yield name


def _rare_constructors(
    known: dict[str, _Found], rare: Container[str], exceptions: set[str]
) -> list[str]:
    def called_in(function: ast.AST) -> set[str]:
        calls = (node for node in nodes(function) if isinstance(node, ast.Call))
        return {plain(referred_to(call.func)) for call in calls}

    constructors = {
        name: (owner, function)
        for name, (module, owner, function) in known.items()
        if owner and function.name == "__init__" and module != "loader"
    }
    classes = {owner for _, owner, _ in known.values() if owner}
    often = set(exceptions)
    for name, (module, _, function) in known.items():
        if name not in rare and name not in constructors and module != _STARTUP:
            often |= called_in(function)
    for _ in classes:  # What such a class builds, and its bases, are made as often.
        more = {plain(referred_to(b)) for c in classes if plain(c.name) in often for b in c.bases}
        for owner, function in constructors.values():
            more |= called_in(function) if plain(owner.name) in often else set()
        if more <= often:
            break
        often |= more
    return [
        name
        for name, (owner, function) in constructors.items()
        if plain(owner.name) not in often and len(nodes(function)) >= _SMALLEST_NODES
    ]


def _movable(
    home: ast.Module, rare: list[Function], uses: Counter[str], is_value: bool
) -> dict[str, ast.stmt]:
    """What can be copied along: imports, and the functions and literals that only these use."""
    binders = symbols.bindings({"": home})
    movable: dict[str, ast.stmt] = {}
    helpers: dict[str, ast.stmt] = {}
    for node in home.body:
        if isinstance(node, Import):
            movable[bound_name(node)] = node
        elif isinstance(node, Function) and node not in rare and not is_value:
            helpers[node.name] = node
        elif isinstance(node, ast.Assign) and isinstance(target := node.targets[0], ast.Name):
            is_literal = all(isinstance(part, _IMMUTABLE) for part in nodes(node.value))
            if is_literal and len(node.targets) == 1 and not is_value:
                helpers[target.id] = node
    inside = Counter(name for function in rare for name in _uses(function))
    inside.update(name for name, node in helpers.items() if isinstance(node, ast.Assign))
    while moved := [name for name in helpers if inside[name] == uses[name]]:
        for name in moved:
            node = movable[name] = helpers.pop(name)
            inside.update(_uses(node) if isinstance(node, Function) else ())
    return {name: node for name, node in movable.items() if len(binders.get(name, ())) == 1}


def _module_for(
    name: str,
    home: str,
    owner: "ast.ClassDef | None",
    function: Function,
    movable: dict[str, ast.stmt],
) -> ast.Module:
    function.name, function.decorator_list = symbol("moved", name), []
    for node in nodes(function):
        if owner and isinstance(node, ast.Call) and referred_to(node.func) == "super":
            first = function.args.args[0].arg
            node.args = node.args or [ast.Name(each, ast.Load()) for each in (owner.name, first)]
    copies: dict[str, ast.stmt] = {}
    waiting: list[ast.stmt] = [function]
    while waiting:
        for used in _uses(waiting.pop()):
            if used in movable and used not in copies:
                copies[used] = copy.deepcopy(movable[used])
                waiting.append(copies[used])
    alias = symbol("home", name + ".of")
    opening = ast.Import([ast.alias(home, alias)], lineno=1)
    body = [opening, *sorted(copies.values(), key=lambda node: node.lineno), function]
    tree = ast.Module(body, [])
    symbols.rename(tree, {old: symbol(plain(old), name) for old in copies})

    def through_home(node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Name) and symbols.is_global(node.id, home):
            return ast.Attribute(ast.Name(alias, ast.Load()), node.id, node.ctx)
        return node

    substitute(tree, through_home)
    rewrite(tree, lambda node: [] if isinstance(node, ast.Global) else [node])
    return tree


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
