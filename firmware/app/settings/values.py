"""What one setting accepts, as a check and in words."""

from app.errors import Refusal
from app.settings.address import octets
from app.settings.schema import INTERNAL, OPTIONAL, find

if False:  # types only
    from typing import Any

    from app.settings.schema import Setting

_LARGEST = 3.4028235e38  # of a single-precision float


def all_checked(changes: "dict[str, Any]", internal: bool) -> "dict[str, Any]":
    result = {}
    for key, value in changes.items():
        setting = find(key)
        if setting is None or (INTERNAL in setting[5] and not internal):
            raise Refusal(f'"{key[:40]}" is not a setting', key=key[:40])
        result[key] = checked(key, setting, value)
    return result


def checked(key: str, setting: "Setting", value: "Any") -> "Any":
    """The value in its stored type, or a Refusal that names the key and what it accepts."""
    _, _, kind, accepted, default, flags = setting
    if OPTIONAL in flags and value in (None, ""):
        return "" if default == "" else None
    if type(value) is bool:
        if kind == "flag":
            return value
    elif kind in ("choice", "pin"):
        if value in accepted:
            return accepted[accepted.index(value)]
    elif kind in ("integer", "number"):
        if type(value) in (int, float) and accepted[0] <= value <= (accepted[1] or _LARGEST):
            if kind == "number":
                return float(value)
            if value == int(value):
                return int(value)
    elif type(value) is str and kind != "flag" and _text_fits(kind, accepted, value):
        return value
    raise Refusal(f"{key} accepts {accepts(setting)}", key=key)


def accepts(setting: "Setting") -> str:
    _, _, kind, accepted, default, flags = setting
    if kind == "flag":
        words = "true or false"
    elif kind in ("choice", "pin"):
        words = ", ".join(str(choice) for choice in accepted)
    elif kind == "address":
        words = "an IPv4 address such as 192.168.1.20"
    else:
        low, high = accepted
        span = f"{low:g} or more" if high is None else f"{low:g} to {high:g}"
        words = {
            "integer": "a whole number, %s",
            "number": "a number, %s",
            "text": "%s bytes of text without control characters",
            "hostname": "%s letters, digits and inner hyphens",
        }[kind] % span
    if OPTIONAL in flags:
        words += ", or empty" if default == "" else ", or null"
    return words


def _text_fits(kind: str, lengths: "Any", text: str) -> bool:
    if kind == "address":
        return bool(octets(text))
    if len(text) > lengths[1]:
        return False
    for at in range(len(text)):
        character = text[at : at + 1]  # A slice: MicroPython keeps text[at] for ever.
        code = ord(character)
        if code < 0x20 or code == 0x7F or 0xD800 <= code < 0xE000:
            return False
        if kind == "hostname" and not (
            code < 0x80 and (character.isalpha() or character in "0123456789-")
        ):
            return False
    if kind == "hostname" and text != text.strip("-"):
        return False
    return bool(lengths[0] <= len(text.encode()) <= lengths[1])
