"""Leaves out the parts of microdot that the firmware does not use."""

import ast
from collections.abc import Iterator
from functools import cache

from vacgauge.program.syntax import parse

# app.web has microdot parse a request's head and write a reply's. It routes requests itself,
# streams both bodies, and never passes on a query.
UNUSED = {
    "": """
        AsyncBytesIO HTTPException Microdot MultiDict Response.already_handled URLPattern abort
        asyncio inspect io mro re redirect send_file sys time urldecode urlencode""",
    "NoCaseDict": "__delitem__ update",
    "Request": "G _parse_urlencoded after_request body files form json max_content_length",
    "Response": """
        already_handled body_iter default_send_file_max_age delete_cookie redirect send_file
        send_file_buffer_size set_cookie types_map""",
}
# Each would take room in every request.
UNUSED_IN_REQUEST = """
    _files _form _json after_request_handlers args body_used content_type g http_version
    query_string route scheme sock subapp url url_prefix"""
_UNUSED_BRANCHES = {
    "Request.__init__": ("'?' in self.path", "'Content-Type' in self.headers"),
    "Response.write": ("not self.is_head",),
}


@cache
def without_unused(source: bytes) -> bytes:
    """The source with blank lines in place of all that is named above."""
    lines = source.split(b"\n")
    for node in _unused(parse(source)):
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
        last = node.end_lineno or first
        lines[first - 1 : last] = [b""] * (last + 1 - first)
    return b"\n".join(lines)


def _unused(module: ast.Module) -> Iterator[ast.stmt]:
    bodies = {"": module.body}
    for node in module.body:
        if isinstance(node, ast.ClassDef):
            bodies[node.name] = node.body
            for method in node.body:
                statements = [each for each in ast.walk(method) if isinstance(each, ast.stmt)]
                bodies[f"{node.name}.{_name_of(method)}"] = statements
    wanted = [(scope, name) for scope, names in UNUSED.items() for name in names.split()]
    wanted += [("Request.__init__", f"self.{name}") for name in UNUSED_IN_REQUEST.split()]
    wanted += [(scope, test) for scope, tests in _UNUSED_BRANCHES.items() for test in tests]
    for scope, name in wanted:
        nodes = [node for node in bodies[scope] if _name_of(node) == name]
        if not nodes:
            raise LookupError(f"this release of microdot has no {name} in {scope or 'it'}")
        yield from nodes


def _name_of(node: ast.stmt) -> str:
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0])
    if isinstance(node, ast.Try) and isinstance(node.body[0], ast.ImportFrom):
        return node.body[0].module or ""  # with what stands in for that module
    if isinstance(node, ast.If):
        return ast.unparse(node.test)
    return node.names[0].name if isinstance(node, ast.Import) else getattr(node, "name", "")
