"""The settings in flash: a line with format and checksum, then one `key=JSON` line each.

Lines that this release does not understand are carried along byte for byte.
"""

import json
import os
from binascii import crc32

from app import files
from app.errors import Refusal
from app.settings import change, schema
from app.settings.values import checked

if False:  # types only
    from typing import Any

    from app.settings.store import Store

FORMAT = 1
_MAGIC = "vacgauge-settings"


def load(store: "Store") -> None:
    """Fill the store from the file, else from the previous copy, else with defaults."""
    path = store.folder + "/settings"
    if not files.exists(path) and _read(path + ".new") is not None:
        # The power failed between the two renames of a save.
        os.rename(path + ".new", path)
    lines = _read(path)
    if lines is None and (files.exists(path) or files.exists(path + ".previous")):
        lines = _read(path + ".previous")
        store.damage = "lost" if lines is None else "restored"
    store.values = change.defaults(store.board_name)
    for line in lines or ():
        _take(store, line)
    for channel in schema.CHANNELS:
        _settle(store, channel)


def save(store: "Store", changes: "dict[str, Any]") -> None:
    """Write the store's settings with these changes. An OSError leaves the old ones."""
    lines = {key: line for key, line in store.kept.items() if key not in changes}
    for key, default in change.defaults(store.board_name).items():
        value = changes.get(key, store[key])
        if value != default and key not in lines:
            lines[key] = _line(key, value)
    body = "".join(lines[key] + "\n" for key in sorted(lines)).encode()
    path = store.folder + "/settings"
    try:
        with open(path + ".new", "wb") as file:
            file.write(f"{_MAGIC} {FORMAT} {crc32(body):08x}\n".encode() + body)
        # A damaged file must not replace the good copy.
        if not store.damage and files.exists(path):
            os.rename(path, path + ".previous")
        os.rename(path + ".new", path)
    except OSError:
        files.remove(path + ".new")
        raise
    if any(key.endswith(".table") for key in changes):
        _remove_unused_tables(store.folder, body + (files.read(path + ".previous") or b""))


def _read(path: str) -> "list[str] | None":
    content = files.read(path) or b""
    head, _, body = content.partition(b"\n")
    words = head.split()
    if len(words) != 3 or words[0] != _MAGIC.encode() or words[2] != b"%08x" % crc32(body):
        return None
    return body.decode().split("\n")[:-1]


def _line(key: str, value: "Any") -> str:
    if isinstance(value, str):
        # CPython's json escapes an emoji in a way that MicroPython's misreads.
        return key + '="' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return key + "=" + json.dumps(value)


def _take(store: "Store", line: str) -> None:
    key, _, text = line.partition("=")
    setting = schema.find(key)
    try:
        if setting:
            store.values[key] = checked(key, setting, json.loads(text))
            return
    except (Refusal, ValueError):
        pass
    store.kept[key] = line


def _settle(store: "Store", channel: str) -> None:
    gauge = channel + "gauge"
    unreadable = [key for key in store.kept if key in store.values]
    if any(key == "converter" or key.startswith(channel) for key in unreadable):
        # Measuring with a default in place of a newer release's value would give a wrong number.
        store.kept.setdefault(gauge, _line(gauge, store[gauge]))
        store.values[gauge] = "none"
        return
    try:
        # Printing a float may lose its last bit: put the limits back on their rows.
        change.snap(store.values, channel, store.folder)
    except Refusal:
        pass  # The meter reports the damaged table; the limits stay as they were saved.


def _remove_unused_tables(folder: str, both_copies: bytes) -> None:
    for name in os.listdir(folder):
        if name.startswith("table-") and name.encode() not in both_copies:
            files.remove(folder + "/" + name)
