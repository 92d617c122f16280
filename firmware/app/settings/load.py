"""Reads the file that `app.settings.save` writes, whatever state it is in."""

import json
import os
from binascii import crc32

from app import files
from app.errors import Refusal
from app.settings import change, save, schema
from app.settings.values import checked

if False:  # types only
    from app.settings.store import Store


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
    store.values = schema.defaults(store.board_name)
    for line in lines or ():
        _take(store, line)
    for channel in schema.CHANNELS:
        _settle(store, channel)


def _read(path: str) -> "list[str] | None":
    content = files.read(path) or b""
    head, _, body = content.partition(b"\n")
    words = head.split()
    if len(words) != 3 or words[0] != save.MAGIC.encode() or words[2] != b"%08x" % crc32(body):
        return None
    return body.decode().split("\n")[:-1]


def _take(store: "Store", line: str) -> None:
    key, _, text = line.partition("=")
    setting = schema.find(key)
    try:
        if setting:
            # A file that the host wrote does not know the board's name.
            if text != "null" or schema.BOARD_NAME not in setting[5]:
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
        store.kept.setdefault(gauge, save.line(gauge, store[gauge]))
        store.values[gauge] = "none"
        return
    try:
        # Printing a float may lose its last bit: put the limits back on their rows.
        change.snap(store.values, channel, store.folder)
    except Refusal:
        pass  # The meter reports the damaged table; the limits stay as they were saved.
