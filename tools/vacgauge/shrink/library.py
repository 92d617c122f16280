"""Leaves out the parts of microdot that the firmware does not use."""

import ast
from functools import cache

# app.web has microdot parse requests and write responses. It routes them itself, and never
# buffers a body or passes on a query.
UNUSED = {
    "": """
        AsyncBytesIO HTTPException Microdot MultiDict URLPattern abort mro redirect send_file
        urldecode urlencode""",
    "Request": "_parse_urlencoded after_request body files form json",
    "Response": "delete_cookie redirect send_file set_cookie",
}


@cache
def without_unused(source: bytes) -> bytes:
    """The source with blank lines in place of each definition in UNUSED."""
    lines = source.split(b"\n")
    module = ast.parse(source)
    bodies = {node.name: node.body for node in module.body if isinstance(node, ast.ClassDef)}
    for scope, names in UNUSED.items():
        definitions = {_name_of(node): node for node in (bodies[scope] if scope else module.body)}
        for name in names.split():
            node = definitions[name]
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
            for index in range(first - 1, node.end_lineno or first):
                lines[index] = b""
    return b"\n".join(lines)


def _name_of(node: ast.stmt) -> str:
    return (
        ast.unparse(node.targets[0]) if isinstance(node, ast.Assign) else getattr(node, "name", "")
    )
