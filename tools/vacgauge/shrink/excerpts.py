"""Lets an import of a module that does not stay load only the part that it is after.

Such a module has no state, so excerpts of it can stand in for it. They cost flash instead of heap.
"""

import ast
import copy
from collections import defaultdict
from collections.abc import Container, Iterator

from vacgauge.program.compiler import is_source
from vacgauge.program.imports import Import, bound_name, source_of
from vacgauge.program.syntax import Function, Trees, nodes, statements
from vacgauge.shrink import unused
from vacgauge.shrink.symbols import referred_to

_LEAST_SAVED_NODES = 60  # about 150 bytes


def cut(trees: Trees, passing: Container[str]) -> dict[str, str]:
    """Returns the excerpts' names, each with that of the module that it came from."""
    originals = {name: copy.deepcopy(tree) for name, tree in trees.items() if name in passing}
    made: dict[tuple[ast.stmt, ...], str] = {}
    homes = {}
    waiting = [tree for name, tree in trees.items() if not is_source(name)]
    while waiting:
        for module, imports, wanted in _wishes(waiting.pop(), originals):
            kept = tuple(unused.needed_for(wanted, originals[module]))
            left_out = [node for node in originals[module].body if node not in kept]
            saves_import = any(isinstance(n, Import) and source_of(n) in passing for n in left_out)
            if not saves_import and sum(len(nodes(n)) for n in left_out) < _LEAST_SAVED_NODES:
                continue
            if kept not in made:
                name = made[kept] = f"{module}.part{len(made)}"
                trees[name], homes[name] = ast.Module(copy.deepcopy(list(kept)), []), module
                waiting.append(trees[name])
            for node in imports:
                if isinstance(node, ast.Import):
                    node.names[0].name = made[kept]
                else:
                    node.module = made[kept]
    return homes


def _wishes(
    tree: ast.Module, known: Container[str]
) -> Iterator[tuple[str, list[Import], set[str]]]:
    """For the top and each function: a module, the imports of it, and the symbols that they use."""
    taken_from = defaultdict(set)
    for node in nodes(tree):
        if isinstance(node, ast.Attribute):
            taken_from[referred_to(node.value)].add(node.attr)
    for scope in [tree, *(node for node in statements(tree) if isinstance(node, Function))]:
        imports: dict[str, list[Import]] = defaultdict(list)
        for node in statements(scope, into_functions=False):
            if isinstance(node, Import) and source_of(node) in known:
                imports[source_of(node)].append(node)
        for module, found in imports.items():
            # Imports that bind one name are alternatives, of which only one is carried out.
            are_alternatives = len(set(map(bound_name, found))) < len(found)
            for together in [[node] for node in found] if are_alternatives else [found]:
                members = {node.names[0].name for node in together}
                yield (
                    module,
                    together,
                    members.union(*(taken_from[bound_name(n)] for n in together)),
                )
