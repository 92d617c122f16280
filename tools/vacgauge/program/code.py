"""From the firmware's source to the members of its archive."""

import ast
from collections.abc import Container, Iterable

from vacgauge.program import compiler, imports
from vacgauge.program.archive import ALL_NAMES, LOADER, Member
from vacgauge.program.staying import plan_of
from vacgauge.program.syntax import Trees, fault, module_name, statements
from vacgauge.shrink.program import shrunk, shrunk_for


def members(
    sources: dict[str, bytes], compact: Container[str], stored: Iterable[str], debug: bool
) -> list[Member]:
    """Of all the modules that the loader can reach. `stored` are texts that the settings hold."""
    trees = imports.linked(sources, [LOADER])
    _check_members_exist(trees, compact)
    return _unshrunk(trees) if debug else shrunk(trees, stored)


def files(sources: dict[str, bytes], scripts: list[bytes]) -> dict[str, bytes]:
    """What these scripts need, by path, for MicroPython's own `import`."""
    paths = {module_name(path): path for path in sources}
    named = {f"script {at}.py": script for at, script in enumerate(scripts)}
    trees = imports.linked(sources | named, map(module_name, named))
    wanted = {name for script in named for name in imports.imported(trees[script[:-3]], paths)}
    # That importer runs a package's own code before a module in it.
    parents = {name.rsplit(".", up)[0] for name in trees for up in (1, 2) if "." in name}
    wanted |= parents & set(paths)
    return {
        paths[each.name] if each.is_source else paths[each.name][:-2] + "mpy": each.content
        for each in shrunk_for(imports.linked(sources, sorted(wanted)), wanted, scripts)
    }


def _unshrunk(trees: Trees) -> list[Member]:
    staying = plan_of(trees).remembered(trees)
    found = []
    for name, tree in {ALL_NAMES: ast.Module([], []), **trees}.items():
        if compiler.is_source(name):
            content = compiler.as_source(name, tree, {each: each for each in trees})
        else:
            content = compiler.compiled(name, tree, set(trees)).written()
        found.append(Member(name, content, compiler.is_source(name), name in staying))
    return found


def _check_members_exist(trees: Trees, compact: Container[str]) -> None:
    """A type checker sees all of a precomputed module, but the device has only what it lists."""
    for name, tree in trees.items():
        for node in statements(tree):
            if isinstance(node, ast.ImportFrom) and (source := imports.source_of(node)) in compact:
                member = node.names[0].name
                if member not in imports.top_level_names(trees[source]):
                    raise fault(name, node, f"{member} is not in {source}.__precomputed__")
