"""Routes for the settings store."""

from app.transient import borrowed
from app.web.reply import json_list, unsaved

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from microdot import Request, Response

    from app.controller import Controller


async def read(request: "Request", controller: "Controller") -> "dict[str, Any]":
    return controller.store.public()


async def change(request: "Request", controller: "Controller") -> "dict[str, Any]":
    """Answers with the settings as they now are, since limits are snapped."""
    with borrowed("app.web.body") as body:
        fields = await body.read_json(request)
    del body
    try:
        controller.store.update(fields)
    except OSError as error:
        raise unsaved(controller, error)
    return controller.store.public()


async def schema(request: "Request", controller: "Controller") -> "Response":
    def entries() -> "Iterator[dict[str, Any]]":
        # Borrowed for as long as the reply lasts, so that overlapping replies share one copy.
        with borrowed("app.settings.describe") as describe:
            yield from describe.describe()

    return json_list(entries())
