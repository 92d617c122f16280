"""Turns the `@route` declarations of firmware/app/web/api into the table that the device reads.

firmware/app/web/route.py says how a route is declared, and route_table.pyi what is written here.
"""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass

from vacgauge.errors import UserError
from vacgauge.program.syntax import parse

_API = "app/web/api/"
_DECORATOR = "app/web/route.py"
_PARTS = "app/web/parts.py"
_TABLE = "app/web/route_table.py"

_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
_ACCESS = ("open", "change", "upload")
_FROM_REQUEST = ("request", "fields", "index")
_GROUP = 12  # routes in one text and one function: the device may have no room for all in one piece
_START = "number, parts, request, fields, index"
_PATH = re.compile(r"/metrics|/api(/[a-z0-9-]+)+|/api/channels/N(/[a-z0-9-]+)*")


@dataclass(frozen=True)
class Route:
    method: str
    path: str
    access: str
    module: str
    handler: str
    parameters: tuple[str, ...]


def with_table(sources: dict[str, bytes]) -> dict[str, bytes]:
    """The firmware's files by path, with the table in place of the declarations."""
    if _DECORATOR not in sources:
        return sources
    built = {path: source for path, source in sources.items() if path != _DECORATOR}
    built[_TABLE] = _table(declared(sources)).encode()
    for path in filter(_is_subject, sources):
        built[path] = _without_declarations(sources[path])
    return built


def declared(sources: dict[str, bytes]) -> list[Route]:
    known = (*_FROM_REQUEST, *_part_names(_parse(_PARTS, sources[_PARTS])))
    routes: dict[tuple[str, str], Route] = {}
    for path, source in sorted(sources.items()):
        if not _is_subject(path):
            if re.search(rb"^@route\b", source, re.M) and path != _DECORATOR:
                raise UserError(f"firmware/{path}: routes belong in firmware/{_API}")
            continue
        for function, decorator in _decorated(_parse(path, source)):
            try:
                route = _route(path, function, decorator, known)
                other = routes.setdefault((route.method, route.path), route)
                if other is not route:
                    raise ValueError(f"{other.module}.{other.handler} already has this route")
            except ValueError as error:
                raise UserError(f"firmware/{path}, line {decorator.lineno}: {error}") from None
    return list(routes.values())


def _is_subject(path: str) -> bool:
    return path.startswith(_API)


def _parse(path: str, source: bytes) -> ast.Module:
    try:
        return parse(source)
    except SyntaxError as error:
        raise UserError(f"firmware/{path}, line {error.lineno}: {error.msg}") from None


def _part_names(module: ast.Module) -> list[str]:
    """The attributes of `Parts`, whether it annotates or assigns them."""
    names = []
    for node in ast.walk(module):
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            names.append(node.target.id)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            names.append(node.attr)
    return names


def _decorated(
    module: ast.Module,
) -> Iterator[tuple[ast.FunctionDef | ast.AsyncFunctionDef, ast.expr]]:
    for node in module.body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            for decorator in node.decorator_list:
                yield node, decorator


def _route(
    path: str,
    function: ast.FunctionDef | ast.AsyncFunctionDef,
    decorator: ast.expr,
    known: tuple[str, ...],
) -> Route:
    method, address, access = _arguments(decorator)
    if not isinstance(function, ast.AsyncFunctionDef):
        raise ValueError(f"{function.name} must be an async function")
    if sum(map(bool, vars(function.args).values())) > bool(function.args.args):
        raise ValueError(f"{function.name} may have only plain parameters, without defaults")
    parameters = tuple(argument.arg for argument in function.args.args)
    for name in parameters:
        if name not in known:
            raise ValueError(f"{function.name} asks for {name}; there are {', '.join(known)}")
    if "index" in parameters and "/N" not in address:
        raise ValueError("index needs a path that begins with /api/channels/N")
    if "fields" in parameters and (method == "GET" or access == "upload"):
        raise ValueError("a GET or an upload has no JSON body to take fields from")
    module = path.removesuffix(".py").replace("/", ".")
    return Route(method, address, access, module, function.name, parameters)


def _arguments(decorator: ast.expr) -> tuple[str, str, str]:
    usage = 'write @route("METHOD", "/api/path") or @route("METHOD", "/api/path", "access")'
    if not isinstance(decorator, ast.Call) or ast.unparse(decorator.func) != "route":
        raise ValueError(usage)
    texts = [str(each.value) for each in decorator.args if isinstance(each, ast.Constant)]
    if decorator.keywords or len(texts) != len(decorator.args) or len(texts) not in (2, 3):
        raise ValueError(usage)
    method, path, access = [*texts, "open" if texts[0] == "GET" else "change"][:3]
    if method not in _METHODS:
        raise ValueError(f"the method {method} is not one of {', '.join(_METHODS)}")
    if not _PATH.fullmatch(path):
        raise ValueError(f"the path {path} is not /api/ and then small letters, digits, - or /")
    if access not in _ACCESS:
        raise ValueError(f"the access {access} is not one of {', '.join(_ACCESS)}")
    return method, path, access


def _without_declarations(source: bytes) -> bytes:
    """Blank lines take their place, so that a traceback's line numbers hold."""
    module = parse(source)
    nodes: list[ast.expr | ast.stmt] = [decorator for _, decorator in _decorated(module)]
    nodes += [
        node
        for node in module.body
        if isinstance(node, ast.ImportFrom) and node.module == "app.web.route"
    ]
    lines = source.split(b"\n")
    for node in nodes:
        for number in range(node.lineno, (node.end_lineno or node.lineno) + 1):
            lines[number - 1] = b""
    return b"\n".join(lines)


def _table(routes: list[Route]) -> str:
    numbered = list(enumerate(routes))
    groups = [numbered[at : at + _GROUP] for at in range(0, len(routes), _GROUP)]
    texts = tuple("".join(_row(*each) for each in group) + "\n" for group in groups)
    lines = [f"ROWS = {texts!r}"]
    for place, group in enumerate(groups):
        lines.append(f"def _group{place}({_START}):")
        lines += (line for each in group for line in _branch(*each))
    functions = "".join(f"_group{place}, " for place in range(len(groups)))
    lines += [f"def start({_START}):", f"    return ({functions})[number // {_GROUP}]({_START})"]
    return "\n".join([*lines, ""])


def _row(number: int, route: Route) -> str:
    takes_fields = int("fields" in route.parameters)
    return f"\n{route.method} {route.path} {number} {route.access} {takes_fields}"


def _branch(number: int, route: Route) -> list[str]:
    arguments = (name if name in _FROM_REQUEST else f"parts.{name}" for name in route.parameters)
    return [
        f"    if number == {number}:",
        f"        from {route.module} import {route.handler} as handler",
        f"        return handler({', '.join(arguments)})",
    ]
