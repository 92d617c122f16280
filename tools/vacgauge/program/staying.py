"""Which modules stay in the heap once they are loaded. firmware/app/memory.py has the lists."""

import ast
import builtins
from dataclasses import dataclass
from itertools import chain
from typing import Any

from vacgauge.program.compiler import is_source
from vacgauge.program.imports import loaded_with
from vacgauge.program.syntax import Trees, nodes, statements

_MEMORY = "app.memory"
_EXCEPTIONS = {name for name, value in vars(builtins).items() if name.endswith("Error")}
_EXCEPTIONS |= {"Exception", "BaseException"}
_CONTAINERS = (ast.List, ast.Dict, ast.Set)


@dataclass(frozen=True)
class Plan:
    always_loaded: tuple[tuple[str, ...], ...]
    staying_once_loaded: tuple[tuple[str, ...], ...]
    rarely_called: tuple[str, ...]

    def staying(self, trees: Trees) -> set[str]:
        return set(loaded_with(chain(*self.always_loaded, *self.staying_once_loaded), trees))

    def always(self, trees: Trees) -> set[str]:
        return set(loaded_with(chain(*self.always_loaded), trees))

    def remembered(self, trees: Trees) -> set[str]:
        """Those that the loader keeps.

        Not a module of mere functions that a feature imports: a job may need it while that is off.
        """
        named = {*chain(*self.staying_once_loaded), *self.always(trees)}
        return {name for name in self.staying(trees) if name in named or has_class(trees[name])}


def has_class(tree: ast.Module) -> bool:
    return any(isinstance(node, ast.ClassDef) for node in tree.body)


def plan_of(trees: Trees) -> Plan:
    lists: dict[str, Any] = dict.fromkeys(
        ("ALWAYS_LOADED", "STAYING_ONCE_LOADED", "RARELY_CALLED"), ()
    )
    for node in trees[_MEMORY].body if _MEMORY in trees else ():
        if isinstance(node, ast.Assign) and (name := ast.unparse(node.targets[0])) in lists:
            lists[name] = ast.literal_eval(node.value)
    always, once, rare = lists.values()
    return Plan(always, (*once, *((name,) for name in _one_copy_only(trees))), rare)


def exception_classes(trees: Trees) -> set[str]:
    """Their names, and those of Python's own."""
    classes = [
        (node.name, {ast.unparse(base).rpartition(".")[2] for base in node.bases})
        for tree in trees.values()
        for node in statements(tree, into_functions=False)
        if isinstance(node, ast.ClassDef)
    ]
    exceptions = set(_EXCEPTIONS)
    while more := {name for name, bases in classes if bases & exceptions} - exceptions:
        exceptions |= more
    return exceptions


def _one_copy_only(trees: Trees) -> list[str]:
    """A second copy of a class would slip through `except` or `isinstance`, and one of a variable
    be stale. The RAM that machine code is compiled into is never given back.
    """
    tested = exception_classes(trees) | _asked_about(trees)
    return [
        name
        for name, tree in trees.items()
        if is_source(name)
        or _has_variables(tree)
        or any(isinstance(node, ast.ClassDef) and node.name in tested for node in tree.body)
    ]


def _asked_about(trees: Trees) -> set[str]:
    """The names of the classes in calls of `isinstance`."""
    calls = (node for tree in trees.values() for node in nodes(tree) if isinstance(node, ast.Call))
    asked = (call.args[-1] for call in calls if getattr(call.func, "id", "") == "isinstance")
    parts = (part for classes in asked for part in nodes(classes))
    return {getattr(part, "id", None) or getattr(part, "attr", "") for part in parts}


def _has_variables(tree: ast.Module) -> bool:
    return any(isinstance(node, ast.Global) for node in statements(tree)) or any(
        isinstance(node, ast.Assign)
        and isinstance(node.value, _CONTAINERS)
        and isinstance(name := node.targets[0], ast.Name)
        and name.id.islower()
        and not name.id.startswith("__")
        for node in tree.body
    )
