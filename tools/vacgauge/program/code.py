"""From the firmware's source to the members of its archive."""

import ast
from collections.abc import Container

from vacgauge.errors import UserError
from vacgauge.program import compiler, imports
from vacgauge.program.archive import Member
from vacgauge.program.staying import plan_of
from vacgauge.program.syntax import Trees, fault, module_name, statements

LOADER = "loader"
ALL_NAMES = "all names"


def members(sources: dict[str, bytes], compact: Container[str], debug: bool) -> list[Member]:
    trees = imports.linked(sources, [LOADER, *_by_string(sources)])
    _check_members_exist(trees, compact)
    return _unshrunk(trees, set(trees))


def files(sources: dict[str, bytes], users: list[bytes]) -> dict[str, bytes]:
    paths = {module_name(path): path for path in sources}
    found = _unshrunk(imports.linked(sources, [LOADER, *_by_string(sources)]), set())
    return {
        paths[each.name] if each.is_source else paths[each.name][:-2] + "mpy": each.content
        for each in found
        if each.name in paths
    }


def _by_string(sources: dict[str, bytes]) -> list[str]:
    hosted = ("describe", "declaration")
    return [
        module_name(path)
        for path, source in sources.items()
        if not module_name(path).endswith(hosted)
        and b"dataclass" not in source
        and b"settings.declaration" not in source
    ]


def _unshrunk(trees: Trees, own: set[str]) -> list[Member]:
    staying = plan_of(trees).staying(trees)
    found = []
    for name, tree in {ALL_NAMES: ast.parse(""), **trees}.items():
        try:
            if is_source := name.endswith("_viper"):
                content = compiler.as_source(name, tree, own)
            else:
                content = compiler.compiled(name, tree, own).written()
        except ValueError as error:
            raise UserError(f"{name}: {error}") from None
        found.append(Member(name, content, is_source, name in staying))
    return found


def _check_members_exist(trees: Trees, compact: Container[str]) -> None:
    """A type checker sees all of a precomputed module, but the device has only what it lists."""
    for name, tree in trees.items():
        for node in statements(tree):
            if isinstance(node, ast.ImportFrom) and (source := imports.source_of(node)) in compact:
                member = node.names[0].name
                if member not in imports.top_level_names(trees[source]):
                    raise fault(name, node, f"{member} is not in {source}.__precomputed__")
