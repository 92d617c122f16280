"""What one setting accepts, as a check and in words."""

import json

from app.errors import Refusal
from app.settings.kinds import PACKED

if False:  # types only
    from typing import Any

_LARGEST = 3.4028235e38  # of a single-precision float
_LAST_PIN = 48


def is_setting(key: str) -> bool:
    return _rule(key) is not None


def accept(key: str, value: "Any", internal: bool = False) -> "Any":
    """The value in its stored type, or a Refusal that names the key and what it accepts.

    A pressure with its unit stays a text, since a limit snaps in that unit.
    """
    rule = _rule(key)
    if rule is None or (rule[3] and not internal):
        raise Refusal(f'"{key[:40]}" is not a setting', key=key[:40])
    kind, accepted, empty, _ = rule
    if empty and value in (None, ""):
        return "" if empty == "empty" else None
    if type(value) is bool:
        if kind == "flag":
            return value
    elif kind in ("choice", "pin"):
        if value in accepted:
            return accepted[accepted.index(value)]
    elif type(value) in (int, float):
        number = _number(kind, accepted, value)
        if number is not None:
            return number
    elif type(value) is str:
        from app.settings.texts import fits

        if fits(key, kind, accepted, value):
            return value
    raise Refusal(f"{key} accepts {accepts(key)}", key=key)


def accepts(key: str) -> str:
    from app.settings.wording import words_for

    kind, accepted, empty, _ = _rule(key)
    return words_for(kind, accepted) + (f", or {empty}" if empty else "")


def _rule(key: str) -> "Any":
    """Kind, what the kind accepts, "null" or "empty" if that will do, and if it is internal."""
    if key.split() == [key]:
        key = f" {key} "
        for lines in PACKED:
            if (at := lines.find(key)) >= 0:
                return json.loads(lines[lines.find("\t", at) : lines.find("\n", at)])
    return None


def _number(kind: str, accepted: "Any", value: float) -> "float | None":
    if kind not in ("number", "pressure", "integer", "output"):
        return None
    lowest, highest = (0, _LAST_PIN) if kind == "output" else accepted
    if not lowest <= value <= (_LARGEST if highest is None else highest):
        return None
    if kind in ("number", "pressure"):
        return float(value)
    return int(value) if value == int(value) else None
