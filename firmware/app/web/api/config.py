"""The settings."""

from app.web.route import route

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.settings.store import Store

    Pairs = Iterator[tuple[str, Any]]


@route("GET", "/api/config")
async def read(store: "Store") -> "Pairs":
    return _public(store)


@route("PATCH", "/api/config")
async def change(fields: "dict[str, Any]", store: "Store") -> "Pairs":
    """Answers with the settings as they now are, since limits are snapped."""
    await store.change(fields)
    return _public(store)


def _public(store: "Store") -> "Pairs":
    """Not a dict, which would be built a dozen times over as it grows."""
    from app.settings.public_keys import PUBLIC

    held = store.held
    return ((key, held.get(key)) for keys in PUBLIC for key in keys.split())
