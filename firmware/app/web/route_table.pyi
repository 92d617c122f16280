"""The build writes this module from the `@route` declarations: see tools/vacgauge/routes.py."""

from collections.abc import Coroutine
from typing import Any

from microdot import Request

from app.web.parts import Parts

# Texts with a line for each route: method, path, number, access, and 1 if it takes `fields`.
ROWS: tuple[str, ...]

def start(
    number: int, parts: Parts, request: Request, fields: dict[str, Any] | None, index: int | None
) -> Coroutine[Any, Any, Any]:
    """Import that route's handler, and call it with what it asks for."""
