"""Leaves out the parts of microdot that the firmware does not use."""

import ast
from functools import cache

from vacgauge.program.syntax import parse

# app.web has microdot parse a request's head and write a reply's. It routes requests itself,
# streams both bodies, and never passes on a query.
UNUSED = {
    "": """
        AsyncBytesIO HTTPException MUTED_SOCKET_ERRORS Microdot MultiDict Response.already_handled
        URLPattern abort asyncio inspect io mro re redirect send_file sys time urldecode
        urlencode""",
    "Request": """
        G _parse_urlencoded after_request body files form json max_content_length max_readline""",
    "Response": """
        already_handled body_iter default_content_type default_send_file_max_age delete_cookie
        redirect send_file send_file_buffer_size set_cookie types_map""",
}
# Each would take room in every request.
UNUSED_IN_REQUEST = """
    _body _files _form _json after_request_handlers args body_used content_type g http_version
    query_string route scheme sock subapp url url_prefix"""
# Conditions that never hold, and handlers that never run: `Connection` has seen to those cases.
_UNUSED_BRANCHES = {
    "Request.__init__": ("'?' in self.path", "'Content-Type' in self.headers"),
    "Request.create": ("content_length and content_length <= Request.max_body_length",),
    "Request.stream": ("self._stream is None",),
    "Request._safe_readline": ("len(line) > Request.max_readline",),
    "Response.__init__": ("body is None and status_code == 200",),
    "Response.complete": ("'Content-Type' not in self.headers",),
    "Response.write": ("not self.is_head", "except OSError"),
}
# `Connection` passes each header on in one spelling.
_REPLACED = {"NoCaseDict": b"NoCaseDict = dict", "orjson": b"import json"}


@cache
def without_unused(source: bytes) -> bytes:
    """The source with blank lines in place of all that is named above."""
    lines = source.split(b"\n")
    scopes = _scopes(parse(source))
    unused = [(scope, name) for scope, names in UNUSED.items() for name in names.split()]
    unused += [("Request.__init__", f"self.{name}") for name in UNUSED_IN_REQUEST.split()]
    unused += [(scope, name) for scope, names in _UNUSED_BRANCHES.items() for name in names]
    for scope, name in [*unused, *(("", name) for name in _REPLACED)]:
        nodes = [node for node in scopes[scope] if _name_of(node) == name]
        if not nodes:
            raise LookupError(f"this release of microdot has no {name} in {scope or 'it'}")
        # Of nested `try` statements the outer one is meant, which is found first.
        for node in nodes[:1] if name.startswith("except") else nodes:
            _cut(lines, node, name)
    return b"\n".join(lines)


def _cut(lines: list[bytes], node: ast.stmt, name: str) -> None:
    """A block that remains keeps its indentation, under `if True:`."""
    first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
    last = node.end_lineno or first
    always = b" " * node.col_offset + b"if True:"
    put = {first: _REPLACED[name]} if name in _REPLACED else {}
    if isinstance(node, ast.If) and node.orelse:
        last, put = node.orelse[0].lineno - 1, {first: always}
    elif isinstance(node, ast.Try) and name.startswith("except"):
        first, put = node.handlers[0].lineno, {first: always}
    lines[first - 1 : last] = [b""] * (last + 1 - first)
    for number, line in put.items():
        lines[number - 1] = line


def _scopes(module: ast.Module) -> dict[str, list[ast.stmt]]:
    scopes = {"": module.body}
    for node in module.body:
        if isinstance(node, ast.ClassDef):
            scopes[node.name] = node.body
            for method in node.body:
                statements = [each for each in ast.walk(method) if isinstance(each, ast.stmt)]
                scopes[f"{node.name}.{_name_of(method)}"] = statements
    return scopes


def _name_of(node: ast.stmt) -> str:
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0])
    if isinstance(node, ast.If):
        return ast.unparse(node.test)
    if isinstance(node, ast.Import):
        return node.names[0].name
    if isinstance(node, ast.ImportFrom):
        return node.module or ""
    if isinstance(node, ast.Try) and isinstance(node.body[0], (ast.Import, ast.ImportFrom)):
        return _name_of(node.body[0])  # with what stands in for that module
    if isinstance(node, ast.Try) and (caught := node.handlers[0].type):
        return f"except {ast.unparse(caught)}"
    return getattr(node, "name", "")
