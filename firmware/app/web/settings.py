"""Routes for the settings store."""

from app.transient import borrowed
from app.web.reply import unsaved

if False:  # types only
    from typing import Any

    from microdot import Request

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
