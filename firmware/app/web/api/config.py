"""The settings."""

from app.web.route import route

if False:  # types only
    from typing import Any

    from app.settings.store import Store


@route("GET", "/api/config")
async def read(store: "Store") -> "dict[str, Any]":
    return store.public()


@route("PATCH", "/api/config")
async def change(fields: "dict[str, Any]", store: "Store") -> "dict[str, Any]":
    """Answers with the settings as they now are, since limits are snapped."""
    await store.change(fields)
    return store.public()
