"""Which settings there are."""

import json

if False:  # types only
    from collections.abc import Iterable
    from typing import Any

CHANNELS = ("ch1.", "ch2.")


def preset(board_name: "str | None") -> "dict[str, Any]":
    """The defaults that are not null."""
    from app.settings.defaults import PRESET, UNIQUE

    values: dict[str, Any] = {}
    for members in PRESET:
        values.update(json.loads("{" + members + "}"))
    for key in UNIQUE.split():
        values[key] = board_name
    return values


def completed(values: "dict[str, Any]") -> "dict[str, Any]":
    """A copy with None for each key that is missing."""
    from app.settings.defaults import UNSET

    whole = dict.fromkeys(UNSET.split())
    whole.update(values)
    return whole


def defaults(board_name: "str | None") -> "dict[str, Any]":
    return completed(preset(board_name))


def public(values: "dict[str, Any]") -> "dict[str, Any]":
    """All settings that are neither secret nor internal."""
    from app.settings.public_keys import PUBLIC

    return {key: values.get(key) for keys in PUBLIC for key in keys.split()}


def restart_keys() -> "list[str]":
    """Those that take effect at the next start."""
    from app.settings.key_lists import RESTART

    return RESTART.split()


def any_wiring(keys: "Iterable[str]") -> bool:
    """Whether one of these says what is connected where."""
    from app.settings.key_lists import WIRED

    return any(f" {key} " in WIRED for key in keys)
