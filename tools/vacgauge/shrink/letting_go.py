"""Makes a function let go of what it imported, as soon as it has no more use for it.

MicroPython clears neither a frame's stack nor a generator that has ended, and whatever either
still points to keeps its whole module in the heap.
"""

import ast
from collections.abc import Container

from vacgauge.program import mpy
from vacgauge.program.compiler import is_source
from vacgauge.program.imports import Import, bound_name, source_of
from vacgauge.program.syntax import Function, Trees, nodes, parse, statements

_WIPE = "wipe\N{MODIFIER LETTER APOSTROPHE}"  # a statement that `wipe_stacks` fills in
_RESULT = "result\N{MODIFIER LETTER APOSTROPHE}"
_LAZY = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.GeneratorExp, ast.ClassDef)
_FAST_LOCAL = range(0xB0, 0xD0)
_NUMBERED_LOCAL = range(0x24, 0x2A)


def insert(trees: Trees, passing: Container[str]) -> None:
    """`passing` are the modules that do not stay."""
    for tree in (tree for name, tree in trees.items() if not is_source(name)):
        for function in [node for node in statements(tree) if isinstance(node, Function)]:
            imports = [
                node
                for node in statements(function, into_functions=False)
                if isinstance(node, Import) and source_of(node) in passing
            ]
            if imports:
                _let_go(function, imports)


def _let_go(function: Function, imports: list[Import]) -> None:
    parts = nodes(function)[1:]
    lazy = [part for node in parts if isinstance(node, _LAZY) for part in nodes(node)]
    outlasts = isinstance(function, ast.AsyncFunctionDef) or any(
        isinstance(node, ast.Yield | ast.YieldFrom) for node in parts
    )
    shared = {name for node in parts if isinstance(node, ast.Global) for name in node.names}
    names = set(map(bound_name, imports)) - shared - {getattr(node, "id", "") for node in lazy}
    body: list[ast.stmt] = []
    mentioned = [_mentioned(statement) for statement in function.body]
    for at, statement in enumerate(function.body):
        later = set[str]().union(*mentioned[at + 1 :])
        done = sorted(names & mentioned[at] - later)
        clearing = parse(" = ".join([*done, "None"]) + f"\n{_WIPE}").body
        if not done or (at == len(function.body) - 1 and not outlasts):
            body.append(statement)
        elif isinstance(statement, ast.Return) and statement.value:
            kept = ast.Assign([ast.Name(_RESULT, ast.Store())], statement.value)
            statement.value = ast.Name(_RESULT, ast.Load())
            body += [ast.copy_location(kept, statement), *clearing, statement]
        else:
            body += [statement, *clearing]
    function.body = body


def _mentioned(statement: ast.stmt) -> set[str]:
    parts = nodes(statement)
    bound = (bound_name(node) for node in parts if isinstance(node, Import))
    return {*bound, *(node.id for node in parts if isinstance(node, ast.Name))}


def wipe_stacks(module: mpy.Module) -> None:
    """At each mark, where the stack is empty, fill it with None and empty it again."""
    for function in module.body.and_descendants():
        code = function.code
        for at in reversed([at for at, step in enumerate(code) if step.name == _WIPE]):
            depth = function.state_size() - _locals_in(code)
            code[at].opcode, code[at].name = mpy.LOAD_NONE, None
            code[at + 1 : at + 1] = [
                mpy.Instruction(opcode)
                for opcode in (mpy.LOAD_NONE, mpy.POP)
                for _ in range(1, depth)
            ]


def _locals_in(code: list[mpy.Instruction]) -> int:
    numbers = [step.opcode & 0x0F for step in code if step.opcode in _FAST_LOCAL]
    numbers += [mpy.Reader(s.operand).number() for s in code if s.opcode in _NUMBERED_LOCAL]
    return max(numbers, default=-1) + 1
