"""Leaves out the parts of microdot that the firmware does not use."""

import ast
from collections.abc import Iterator
from functools import cache

from vacgauge.program.syntax import parse

# app.web has microdot parse requests and write responses. It routes them itself, and never
# buffers a body or passes on a query.
UNUSED = {
    "": """
        AsyncBytesIO HTTPException Microdot MultiDict Response.already_handled URLPattern abort
        invoke_handler io mro re redirect send_file time urldecode urlencode""",
    "NoCaseDict": "__delitem__ update",
    "Request": "_parse_urlencoded after_request body files form json",
    "Response": """
        already_handled default_send_file_max_age delete_cookie redirect send_file set_cookie
        types_map""",
}


@cache
def without_unused(source: bytes) -> bytes:
    """The source with blank lines in place of each definition in UNUSED."""
    lines = source.split(b"\n")
    module = parse(source)
    bodies = {node.name: node.body for node in module.body if isinstance(node, ast.ClassDef)}
    bodies[""] = list(_outside_classes(module.body))
    for scope, names in UNUSED.items():
        for name in names.split():
            nodes = [node for node in bodies[scope] if _name_of(node) == name]
            if not nodes:
                raise LookupError(f"this release of microdot has no {scope}.{name}")
            for node in nodes:
                first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
                last = node.end_lineno or first
                lines[first - 1 : last] = [b""] * (last + 1 - first)
    return b"\n".join(lines)


def _outside_classes(body: list[ast.stmt]) -> Iterator[ast.stmt]:
    for node in body:
        yield node
        if isinstance(node, ast.Try):
            yield from node.body
            for handler in node.handlers:
                yield from handler.body


def _name_of(node: ast.stmt) -> str:
    if isinstance(node, ast.Assign):
        return ast.unparse(node.targets[0])
    return node.names[0].name if isinstance(node, ast.Import) else getattr(node, "name", "")
