"""Lets the names of a whole program share a few spellings.

MicroPython keeps every distinct name that it has ever imported, at about 20 bytes each. Two names
can be spelled alike if they are never members of one module or object.
"""

import ast
import itertools
import string
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from vacgauge.program.syntax import Function, Trees, nodes, statements
from vacgauge.shrink import symbols
from vacgauge.shrink.symbols import MARK, plain, referred_to

# Reading a text makes a name of each of its characters, so these come at no cost.
_CHARACTERS = string.ascii_letters + "_" + string.digits + string.punctuation.replace("_", "")


@dataclass
class Attributes:
    families: list[set[str]]  # the members of classes that inherit from each other
    anywhere: set[str]  # those that may be put on any object

    def all(self) -> set[str]:
        return self.anywhere.union(*self.families)


def attributes(trees: Trees) -> Attributes:
    """All that the program defines."""
    aliases = symbols.aliases(symbols.bindings(trees))
    family_of: dict[str, set[str]] = {}
    inherits, anywhere = [], set()
    for tree in trees.values():
        on_self: set[ast.AST] = set()
        for kind in (node for node in statements(tree) if isinstance(node, ast.ClassDef)):
            stores = [node for node in _stores(kind) if referred_to(node.value) == "self"]
            on_self.update(stores)
            members = family_of.setdefault(kind.name, set())
            members.update([node.attr for node in stores], _in_class_body(kind))
            inherits += [(kind.name, referred_to(base)) for base in kind.bases]
        anywhere |= {node.attr for node in _stores(tree) if node not in on_self}
    for name, base in inherits:
        while base in aliases and MARK in aliases[base].names[0].name:
            base = aliases[base].names[0].name
        if base in family_of:
            own, inherited = family_of[name], family_of[base]
            inherited |= own
            family_of |= {other: inherited for other in family_of if family_of[other] is own}
        elif not base or (MARK in base and base not in aliases):  # It could be any class.
            anywhere |= family_of[name]
    return Attributes(list(family_of.values()), {name for name in anywhere if MARK not in name})


def _stores(root: ast.AST) -> Iterator[ast.Attribute]:
    for node in nodes(root):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node


def _in_class_body(kind: ast.ClassDef) -> Iterator[str]:
    for node in statements(kind, into_functions=False):
        if isinstance(node, Function | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign):
            parts = (part for target in node.targets for part in nodes(target))
            yield from (part.id for part in parts if isinstance(part, ast.Name))


def short_names(free: Iterable[str], taken: set[str]) -> list[str]:
    """Spellings, the cheapest first. `free` are texts that the program holds as names anyway."""
    pairs = map("".join, itertools.product(string.ascii_letters, repeat=2))
    # What looks like no name cannot mislead in an AttributeError.
    texts = sorted(free, key=lambda text: (text.isidentifier(), text))
    wanted = dict.fromkeys([*_CHARACTERS, *texts, *pairs])
    return [name for name in wanted if name not in taken and not name.startswith("__")]


def spellings(
    scopes: Iterable[set[str]], choices: Sequence[str], in_source: set[str]
) -> dict[str, str]:
    """A spelling for each name, unlike that of any other in a scope with it.

    Those `in_source` are compiled on the device, and so need one that is an identifier.
    """
    listed = list(scopes)
    places = defaultdict(list)
    for at, scope in enumerate(listed):
        for name in scope:
            places[name].append(at)
    taken: list[set[str]] = [set() for _ in listed]
    chosen = {}
    for name in sorted(places, key=lambda name: (name not in in_source, len(places[name]), name)):
        rivals = set[str]().union(*(taken[at] for at in places[name]))
        fitting = (short for short in choices if short not in rivals)
        chosen[name] = next(s for s in fitting if name not in in_source or s.isidentifier())
        for at in places[name]:
            taken[at].add(chosen[name])
    return chosen


def titles(modules: Iterable[str], reserved: Iterable[str]) -> dict[str, str]:
    """For each module, the shortest end of its name that no other has."""
    ends = {
        name: [name.split(".", at)[-1] for at in range(name.count(".") + 1)] for name in modules
    }
    counts = Counter([*reserved, *(end for each in ends.values() for end in each)])
    return {
        name: next((end for end in reversed(each) if counts[end] == 1), name)
        for name, each in ends.items()
    }


def respell_source(tree: ast.Module, spelled: dict[str, str], kept: set[str]) -> None:
    """For a module that ships as source, whose locals become names as it is compiled."""
    symbols.rename(tree, {name: short for name, short in spelled.items() if MARK in name})
    for node in nodes(tree):
        if isinstance(node, ast.Attribute):
            node.attr = spelled.get(node.attr, node.attr)
        elif isinstance(node, ast.alias) and MARK in node.name:
            node.name = spelled[node.name]
    for function in (node for node in tree.body if isinstance(node, Function)):
        parts = nodes(function)[1:]
        own = [node.arg for node in parts if isinstance(node, ast.arg)]
        own += [node.name for node in parts if isinstance(node, Function)]
        own += [n.id for n in parts if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
        shared = {name for node in parts if isinstance(node, ast.Global) for name in node.names}
        used = {function.name, *own, *(node.id for node in parts if isinstance(node, ast.Name))}
        letters = (letter for letter in string.ascii_letters if letter not in used)
        long = (name for name in dict.fromkeys(own) if name not in kept | shared and name[1:])
        new = dict(zip(long, letters, strict=False))
        for statement in function.body:
            symbols.rename(statement, new)
        for node in parts:
            if isinstance(node, ast.arg):
                node.arg = new.get(node.arg, node.arg)


def as_attribute(name: str, as_values: Iterable[str]) -> str:
    """The global of a module that is passed around is spelled like the attribute of its name."""
    return plain(name) if any(symbols.is_global(name, module) for module in as_values) else name
