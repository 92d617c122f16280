"""A script that runs a checkout's declarations on CPython, and prints their values as source.

Its arguments are the checkout and the names of the modules; it prints a JSON object.
"""

import ast
import builtins
import importlib
import json
import math
import sys
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any


class Literals:
    """Writes values as source, and collects the imports that their lambdas need."""

    def __init__(self) -> None:
        self.imports: set[str] = set()

    def of(self, value: Any) -> str:
        if isinstance(value, float) and not math.isfinite(value):
            return f"float('{value}')"
        if value is None or type(value) in (bool, int, float, str, bytes):
            return repr(value)
        if type(value) is tuple:
            return "(" + "".join(self.of(item) + "," for item in value) + ")"
        if type(value) is list:
            return "[" + ",".join(map(self.of, value)) + "]"
        if type(value) is dict:
            return "{" + ",".join(f"{self.of(k)}:{self.of(v)}" for k, v in value.items()) + "}"
        if isinstance(value, FunctionType) and value.__name__ == "<lambda>":
            return self._lambda(value)
        raise ValueError(f"{value!r} cannot be written as a literal")

    def _lambda(self, function: FunctionType) -> str:
        code = function.__code__
        where = f"the lambda on line {code.co_firstlineno} of {Path(code.co_filename).name}"
        if function.__closure__:
            raise ValueError(f"{where} uses {code.co_freevars[0]} of the function around it")
        node = _node_of(function, where)
        node.args.defaults = [_parsed(self.of(value)) for value in function.__defaults__ or ()]
        own = {part.arg for part in ast.walk(node) if isinstance(part, ast.arg)}
        names = [part for part in ast.walk(node.body) if isinstance(part, ast.Name)]
        own |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
        for name in names:
            if name.id not in own and name.id in function.__globals__:
                name.id = self._outer(name.id, function.__globals__[name.id])
            elif name.id not in own and not hasattr(builtins, name.id):
                raise ValueError(f"{where} uses {name.id}, which is not defined")
        return ast.unparse(node)

    def _outer(self, name: str, value: Any) -> str:
        if isinstance(value, ModuleType):
            self.imports.add(f"import {value.__name__} as {name}")
        elif callable(value) and value.__name__ != "<lambda>":
            self.imports.add(f"from {value.__module__} import {value.__name__} as {name}")
        else:
            return f"({self.of(value)})"
        return name


def _parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _node_of(function: FunctionType, where: str) -> ast.Lambda:
    """The smallest lambda on its line that spans all of its instructions."""
    code = function.__code__
    spans = [
        ((line, column), (end_line, end_column))
        for line, end_line, column, end_column in code.co_positions()
        if line and end_line and column and end_column
    ]
    found = [
        node
        for node in ast.walk(ast.parse(Path(code.co_filename).read_bytes()))
        if isinstance(node, ast.Lambda)
        and node.lineno == code.co_firstlineno
        and all((node.lineno, node.col_offset) <= start for start, _ in spans)
        and all(end <= (node.end_lineno, node.end_col_offset) for _, end in spans)
    ]
    if len(found) != 1:
        raise ValueError(f"{where} needs a line of its own")
    return found[0]


def _source(name: str) -> str:
    module = vars(importlib.import_module(name))
    literals = Literals()
    lines = [f"{each} = {literals.of(module[each])}" for each in module["__precomputed__"]]
    return "\n".join([*sorted(literals.imports), *lines, ""])


def _schema() -> str:
    describe = importlib.import_module("app.settings.describe").describe
    return json.dumps(list(describe()), separators=(",", ":"))


def main(checkout: str, *modules: str) -> None:
    sys.path[:0] = [str(Path(checkout, "firmware")), str(Path(checkout, "lib"))]
    sys.modules["micropython"] = SimpleNamespace(const=lambda value: value)  # type: ignore[assignment]
    results = {}
    for name in ("schema", *modules):
        try:
            results[name] = _schema() if name == "schema" else _source(name)
        except Exception as error:
            sys.exit(f"{name}: {type(error).__name__}: {error}")
    print(json.dumps(results))


if __name__ == "__main__":
    main(*sys.argv[1:])
