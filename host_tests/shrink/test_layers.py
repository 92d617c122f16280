"""Imports run one way."""

import ast
from functools import cache
from graphlib import TopologicalSorter

from vacgauge.program import imports, sources
from vacgauge.program.syntax import module_name, parse, statements
from vacgauge.source import ROOT

# Lowest first. Parts on one line may import each other; the words of a tuple may not.
LAYERS = [
    ("modbus_rtu", "vacuum", "tpg26x"),
    "loader errors files flash memory events event_codes event_log password system",
    "settings plc_lock",
    "boards",
    "measure",
    "switching",
    ("modbus", "network", "update", "panel"),
    "web",
    "button service_list services startup supervisor",
]
ENTRY = ("loader", "app.startup")
# It declares the settings that a board has, from the boards' catalogue, and runs only on the host.
DECLARED_BY_BOARDS = "app.settings.wiring"


@cache
def written():
    return {module_name(path): parse(source) for path, source in sources.as_written(ROOT).items()}


def all_imports(tree):
    """Those for types too."""
    for node in statements(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            members = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from (name if name in written() else node.module for name in members)


def part_of(module):
    return module.removeprefix("app.").partition(".")[0]


def height(module):
    parts = [layer.split() if isinstance(layer, str) else layer for layer in LAYERS]
    found = [at for at, layer in enumerate(parts) if part_of(module) in layer]
    assert found, f"{module} belongs to no layer"
    return found[0]


def may_import(module, other):
    if module == DECLARED_BY_BOARDS and part_of(other) == "boards":
        return True
    if height(module) != height(other):
        return height(module) > height(other) or (module, other) == ENTRY
    return part_of(module) == part_of(other) or isinstance(LAYERS[height(module)], str)


def test_no_module_imports_one_above_or_beside_it():
    pairs = [(name, other) for name, tree in written().items() for other in all_imports(tree)]
    ours = [(name, other) for name, other in pairs if other in written()]
    assert len(ours) > 200
    assert [pair for pair in ours if not may_import(*pair)] == []


def test_only_web_knows_a_request():
    users = {name for name, tree in written().items() if "microdot" in all_imports(tree)}
    assert set(map(part_of, users)) == {"web"}


def test_no_import_leads_back_to_its_module():
    files = sources.as_shipped(ROOT, sources.as_written(ROOT), whole=False)
    del files["app/web/route_table.py"]  # The build turns each route's import around in it.
    trees = imports.linked(files, map(module_name, files))
    needs = {name: set(imports.imported(tree, trees)) for name, tree in trees.items()}
    assert len(list(TopologicalSorter(needs).static_order())) == len(files)  # It raises at a cycle.
