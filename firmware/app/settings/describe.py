"""The schema as plain data, for the pages' forms and for the manual."""

from app.settings.schema import SETTINGS
from app.settings.values import accepts

if False:  # types only
    from collections.abc import Iterator
    from typing import Any


def describe() -> "Iterator[dict[str, Any]]":
    """One entry for each setting that a user may change."""
    for setting in SETTINGS:
        if setting.internal:
            continue
        entry = {
            "key": setting.key,
            "label": setting.label,
            "kind": setting.kind.name,
            "accepted": setting.kind.accepted,
            "accepts": accepts(setting.key),
            "default": setting.default,
            "optional": setting.optional,
            "secret": setting.secret,
            "restart": setting.restart,
            "group": setting.group,
            "advanced": setting.advanced,
        }
        extras = {
            "unit": setting.unit,
            "hint": setting.hint,
            "when": setting.when,
            "options": setting.kind.options,
        }
        yield entry | {name: value for name, value in extras.items() if value}
