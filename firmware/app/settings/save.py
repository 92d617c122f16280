"""The settings in flash: a line with format and checksum, then one `key=JSON` line each.

Lines that this release does not understand are carried along byte for byte.
"""

import json
import os
from binascii import crc32

from app import files

if False:  # types only
    from typing import Any

    from app.settings.store import Store

MAGIC = "vacgauge-settings"
FORMAT = 1


def save(store: "Store", changes: "dict[str, Any]") -> None:
    """Write the store's settings with these changes. An OSError leaves the old ones."""
    body = bytearray()
    for key in sorted(set(store.values) | set(store.kept)):
        text = line(key, changes.get(key, store.values.get(key)))
        body += (text if key in changes else store.kept.get(key, text)).encode() + b"\n"
    path = store.folder + "/settings"
    try:
        with open(path + ".new", "wb") as file:
            file.write(f"{MAGIC} {FORMAT} {crc32(body):08x}\n".encode())
            file.write(body)
        # A damaged file must not replace the good copy.
        if not store.damage and files.exists(path):
            os.rename(path, path + ".previous")
        os.rename(path + ".new", path)
    except OSError:
        files.remove(path + ".new")
        raise
    if not changes or any(key.endswith(".table") for key in changes):
        _remove_unused_tables(store.folder, body + (files.read(path + ".previous") or b""))


def line(key: str, value: "Any") -> str:
    if isinstance(value, str):
        # CPython's json escapes an emoji in a way that MicroPython's misreads.
        return key + '="' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return key + "=" + json.dumps(value)


def _remove_unused_tables(folder: str, both_copies: bytearray) -> None:
    for name in os.listdir(folder):
        if name.startswith("table-") and name.encode() not in both_copies:
            files.remove(folder + "/" + name)
