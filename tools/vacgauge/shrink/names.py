"""Finds the names that only one module can see, so that all modules can share a few short ones.

MicroPython keeps every distinct name that it has ever imported, at about 20 bytes each. Two
kinds are replaced: `_private` names and parameters. One is left as it is if any module uses it
from outside: on another object than `self`, in an import, as a keyword or in a string.
"""

import ast
import builtins
import itertools
import re
import string
import symtable
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

_WORD = re.compile(r"\w+")


@dataclass(frozen=True)
class _Uses:
    candidates: frozenset[str]
    exposed: frozenset[str]
    words: frozenset[str]


def short_names(sources: dict[str, bytes]) -> dict[str, dict[str, str]]:
    """For each module of a whole program, the names to replace and what to put in their place."""
    uses = {path: _uses(source) for path, source in sources.items()}
    exposed = {name for use in uses.values() for name in use.exposed}
    taken = {word for use in uses.values() for word in use.words}
    return {
        path: dict(zip(sorted(use.candidates - exposed), _spellings(taken)))
        for path, use in uses.items()
    }


def _spellings(taken: set[str]) -> Iterator[str]:
    for length in itertools.count(1):
        for letters in itertools.product(string.ascii_letters, repeat=length):
            if (name := "_" + "".join(letters)) not in taken:
                yield name


@cache
def _uses(source: bytes) -> _Uses:
    text = source.decode()
    nodes = list(ast.walk(ast.parse(text)))
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    functions = {n.name for n in nodes if isinstance(n, (ast.FunctionDef, ast.AsyncFunctionDef))}
    shared = set(_shared_variables(symtable.symtable(text, "module", "exec")))
    members = attributes | functions | shared
    private = {name for name in members if re.match(r"_[A-Za-z]", name)}
    # A module stores each name once, so a parameter stays if it is also anything public.
    parameters = {node.arg for node in nodes if isinstance(node, ast.arg)} - members
    exposed = set(_exposed(nodes))
    if _inherits_from_elsewhere(nodes):
        # Both modules' attributes meet on one object.
        exposed |= private & (attributes | functions)
    return _Uses(
        frozenset(private | parameters), frozenset(exposed), frozenset(_WORD.findall(text))
    )


def _shared_variables(scope: symtable.SymbolTable) -> Iterator[str]:
    """Those that are looked up by name: globals, builtins and the members of classes."""
    for symbol in scope.get_symbols():
        if symbol.is_global() or not isinstance(scope, symtable.Function):
            yield symbol.get_name()
    for child in scope.get_children():
        yield from _shared_variables(child)


def _exposed(nodes: list[ast.AST]) -> Iterator[str]:
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            if not (isinstance(node.value, ast.Name) and node.value.id == "self"):
                yield node.attr
        elif isinstance(node, ast.keyword) and node.arg:
            yield node.arg
        elif isinstance(node, ast.alias):
            yield from node.name.split(".")
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield from node.module.split(".")
        elif isinstance(node, ast.ClassDef) and node.bases:
            yield node.name  # An exception's name appears in the log.
        elif isinstance(node, ast.Constant) and id(node) not in docstrings:
            # A sentence names nothing, but "module.function" may.
            words = node.value.split() if isinstance(node.value, str) else []
            if len(words) == 1:
                yield from _WORD.findall(words[0])


def _inherits_from_elsewhere(nodes: list[ast.AST]) -> bool:
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    known = {node.name for node in classes} | {"Protocol", *dir(builtins)}
    return any(ast.unparse(base) not in known for node in classes for base in node.bases)
