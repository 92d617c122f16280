"""What each setting accepts, in the compact form that the device gets."""

import json

from app.settings.declaration import in_pieces
from app.settings.schema import SETTINGS


def _lines() -> "list[str]":
    """One for each kind of setting: its keys between spaces, a tab, and JSON."""
    keys: dict[str, str] = {}
    for each in SETTINGS:
        empty = each.optional and ("empty" if each.default == "" else "null")
        fields = each.kind.name, each.kind.accepted, empty, each.internal
        rule = json.dumps(fields, separators=(",", ":"))
        keys[rule] = keys.get(rule, " ") + each.key + " "
    return [f"{keys[rule]}\t{rule}\n" for rule in keys]


PACKED = in_pieces(_lines(), "")

__precomputed__ = ("PACKED",)
