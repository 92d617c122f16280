"""The --set and --password options that `sim`, `flash` and `image` share."""

import difflib
import json
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from vacgauge.errors import UserError
from vacgauge.firmware.boards import Chip
from vacgauge.firmware.errors import Refusal
from vacgauge.firmware.settings import Store, accept, open_store, passwords, schema

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Save a setting; `vacgauge settings` lists them."
    ),
]
PasswordOption = Annotated[
    str | None,
    typer.Option(help="The device password. Without it, a new device gets one made for it."),
]

_TEXT_KINDS = ("text", "hostname", "hostnames", "address")
# No 0, o, 1, l or i: the password is read off a screen and typed into a phone.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def parse_settings(assignments: Iterable[str] | None) -> dict[str, Any]:
    """Read KEY=VALUE texts, and check each value by itself."""
    changes = {}
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        if not equals:
            raise UserError(f"--set accepts KEY=VALUE, not {assignment!r}")
        setting = schema.BY_KEY.get(key)
        if setting is None or setting.internal:
            raise UserError(_unknown_key(key))
        try:
            value = text if setting.kind.name in _TEXT_KINDS else _read(text)
            changes[key] = accept(key, value)
        except Refusal as refusal:
            raise UserError(f"{refusal}; not {text!r}") from None
    return changes


def save_settings(
    folder: Path, changes: dict[str, Any], password: str | None, chip: Chip | None = None
) -> Store:
    """Apply a change to a copy of a device's data folder, all or nothing."""
    store = open_store(folder, chip)
    try:
        if password is not None and not passwords.verify(password, store["password"]):
            changes = {**changes, "password": passwords.make(password)}
        store.update(changes, internal=True)
    except Refusal as refusal:
        raise UserError(str(refusal)) from None
    return store


def make_password() -> str:
    groups = ("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(3))
    return "-".join(groups)


def _read(text: str) -> Any:
    try:
        return json.loads(text.lower() if text.lower() in ("true", "false", "null") else text)
    except ValueError:
        pass
    for parse in (lambda: int(text, 0), lambda: float(text)):
        try:
            return parse()
        except ValueError:
            pass
    return text


def _unknown_key(key: str) -> str:
    keys = [setting.key for setting in schema.SETTINGS if not setting.internal]
    close = difflib.get_close_matches(key, keys, n=1)
    hint = f"did you mean {close[0]}? " if close else ""
    return f"{key!r} is not a setting; {hint}`vacgauge settings` lists them"
