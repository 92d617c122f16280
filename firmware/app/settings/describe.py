"""The schema as plain data, for forms and for the manual."""

from app.settings import schema
from app.settings.values import accepts

if False:  # types only
    from collections.abc import Iterator
    from typing import Any


def describe() -> "Iterator[dict[str, Any]]":
    """One entry for each setting that a user may change."""
    for setting in schema.settings():
        key, label, kind, accepted, default, flags = setting
        if schema.INTERNAL not in flags:
            yield {
                "key": key,
                "label": label,
                "kind": kind,
                "accepted": accepted,
                "accepts": accepts(setting),
                "default": default,
                "optional": schema.OPTIONAL in flags,
                "secret": schema.SECRET in flags,
                "restart": schema.RESTART in flags,
            }
