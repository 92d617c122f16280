"""From a syntax tree to bytecode, with the line numbers of the source that the tree came from."""

import ast
import re
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from vacgauge.errors import UserError
from vacgauge.program import mpy
from vacgauge.program.cache import cached
from vacgauge.program.imports import bound_name, source_of
from vacgauge.program.syntax import Function, parse, rewrite, statements

# For the dots in a module's name, which would make `import` go through its packages.
_DOT = "\N{MODIFIER LETTER HALF TRIANGULAR COLON}"


def compiled(name: str, tree: ast.Module, own: set[str]) -> mpy.Module:
    """An import of an `own` module yields that module itself, whatever dots its name has."""
    text, lines = _text(tree, own)
    try:
        module = mpy.Module.read(_cross_compiled(name, text, lines))
    except ValueError as error:
        raise UserError(f"{name}: {error}") from None
    module.title = name
    for step in module.instructions():
        step.line = lines[min(step.line, len(lines) - 1)]
        if step.opcode == mpy.IMPORT and isinstance(step.name, str):
            step.name = step.name.replace(_DOT, ".")
    return module


def is_source(name: str) -> bool:
    """Machine code differs by chip, so each compiles such a module for itself."""
    return name.endswith("_viper")


def as_source(name: str, tree: ast.Module, keys: dict[str, str]) -> bytes:
    """`keys` has the name under which the loader knows each module."""

    def by_call(node: ast.stmt) -> list[ast.stmt]:
        if isinstance(node, ast.ImportFrom):
            node.module = keys.get(source_of(node), node.module)
        if not isinstance(node, ast.Import) or source_of(node) not in keys:
            return [node]
        call = parse(f"{bound_name(node)} = __import__({keys[source_of(node)]!r})").body[0]
        return [ast.copy_location(call, node)]

    rewrite(tree, by_call)
    text, lines = _text(tree, set())
    _cross_compiled(name, text, lines, "-march=xtensawin")
    return re.sub(r"(?m)^(    )+", lambda indent: " " * (len(indent[0]) // 4), text).encode()


def _text(tree: ast.Module, own: set[str]) -> tuple[str, list[int]]:
    """The tree as source, and for each line of that the line that it came from. Spoils it."""

    def flat(node: ast.stmt) -> list[ast.stmt]:
        if isinstance(node, ast.Import) and source_of(node) in own:
            node.names[0].name = source_of(node).replace(".", _DOT)
        elif isinstance(node, ast.ImportFrom) and source_of(node) in own:
            node.module = source_of(node).replace(".", _DOT)
        elif isinstance(node, ast.Assign) and type(node.value) is ast.Tuple and node.value.elts:
            # With the brackets that `unparse` adds, `a, b = c, d` would allocate a tuple.
            node.value = ast.Name(ast.unparse(node.value)[1:-1])
        return [node]

    rewrite(tree, flat)
    for owner in [tree, *(node for node in statements(tree) if isinstance(node, Function))]:
        owner.body = _joined_imports(owner.body)
    text = ast.unparse(tree) + "\n"
    lines = [0] * (text.count("\n") + 1)
    for written, original in zip(statements(parse(text)), statements(tree), strict=True):
        lines[written.lineno] = original.lineno
    for at, line in enumerate(lines):
        lines[at] = line or lines[at - 1] or 1
    return text, lines


def _joined_imports(body: list[ast.stmt]) -> list[ast.stmt]:
    joined = body[:1]
    for node in body[1:]:
        last = joined[-1]
        both = isinstance(node, ast.ImportFrom) and isinstance(last, ast.ImportFrom)
        if both and node.module == last.module:  # type: ignore[attr-defined]
            last.names += node.names  # type: ignore[attr-defined]
        else:
            joined.append(node)
    return joined


def _cross_compiled(name: str, text: str, lines: list[int], *options: str) -> bytes:
    def run() -> bytes:
        # Through files: on Windows, mpy-cross's pipes are in text mode.
        with TemporaryDirectory() as folder:
            Path(folder, "in.py").write_bytes(text.encode())
            command = [mpy_cross.mpy_cross, "-O2", *options, "-o", "out.mpy", "in.py"]
            result = subprocess.run(command, cwd=folder, capture_output=True, timeout=60)
            if not result.returncode:
                return Path(folder, "out.mpy").read_bytes()
        said = result.stderr.decode(errors="replace").strip() or "mpy-cross failed"
        line = re.search(r"line (\d+)", said)
        where = f"{name}, line {lines[min(int(line[1]), len(lines) - 1)]}" if line else name
        raise UserError(f"{where}: {said.splitlines()[-1]}")

    return cached([version(), text.encode(), " ".join(options).encode()], run)


@cache
def version() -> bytes:
    return metadata.version("mpy-cross").encode()
