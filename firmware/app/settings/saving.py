"""Saves a change that has been worked out, and puts it into effect.

The file is a line with format and checksum, then one `key=JSON` line for each setting. Lines
that this release does not understand are carried along byte for byte.
"""

import io
import json
import os
from binascii import crc32

from app import files
from app.errors import Refusal
from app.event_codes import SAVE_FAILED
from app.settings.gauge import is_limit

if False:  # types only
    from collections.abc import Callable, Iterable, Iterator, Sequence
    from typing import Any

    from app.settings.gauge import Gauges
    from app.settings.store import Store, Values

MAGIC = "vacgauge-settings"
FORMAT = 1
_PIECE_BYTES = 160
_OPEN_FILE_BYTES = 320


def prepare(
    store: "Store", changes: "Values", gauges: "Gauges", commands: "Sequence[str]" = ()
) -> "Callable[[], None] | None":
    """What puts the change into effect. It is good until another change takes effect."""

    def get(key: str) -> "Any":
        return changes[key] if key in changes else store[key]

    keys = list(changes) + list(commands)
    if not store.prepare or (not keys and gauges == store.gauges):
        return None
    return store.prepare(get, gauges, keys)


def save(
    store: "Store", changes: "Values", gauges: "Gauges", take_effect: "Callable[[], None] | None"
) -> "list[str]":
    """All that can fail comes before the file is closed, and all that takes effect after it."""
    changed = list(changes)
    if not changed:
        _commit(store, changes, gauges, take_effect)
        return changed
    for key in changed:
        store.held.setdefault(key, None)  # Now the dict need not grow after the save.
    content: Iterable[bytes]
    try:
        content = _content(store, changes)
    except MemoryError:
        if not all(map(is_limit, changed)):
            raise
        content = _line_by_line(store, changes)  # A PLC must not be refused beside a large job.
    with store.hold:
        _write(store, content)
        _commit(store, changes, gauges, take_effect)
    _tell(store, changed, content)
    return changed


def _write_line(text: io.StringIO, key: str, value: "Any") -> None:
    text.write(key)
    if isinstance(value, str):
        # CPython's json escapes an emoji in a way that MicroPython's misreads.
        text.write('="')
        text.write(value.replace("\\", "\\\\").replace('"', '\\"'))
        text.write('"')
    else:
        text.write("=")
        json.dump(value, text)


def _pieces(store: "Store", changes: "Values", least_bytes: int) -> "Iterator[bytes]":
    """Whole lines. They go through a stream, since MicroPython looks up each new string."""
    text = io.StringIO()
    for key, value in store.held.items():
        if key in changes or key not in store.kept:
            _write_line(text, key, changes.get(key, value))
        else:
            text.write(store.kept[key])
        text.write("\n")
        if text.tell() > least_bytes:
            yield text.getvalue().encode()
            text = io.StringIO()
    yield text.getvalue().encode()
    for key, line in store.kept.items():
        if key not in store.held:
            yield (line + "\n").encode()


def _content(store: "Store", changes: "Values") -> "list[bytes]":
    """In pieces, since a small heap may have no hole for all of it."""
    pieces = list(_pieces(store, changes, _PIECE_BYTES))
    pieces.insert(0, _head(pieces))
    bytearray(_OPEN_FILE_BYTES)  # It raises unless there is still room to open the file.
    return pieces


def _line_by_line(store: "Store", changes: "Values") -> "Iterator[bytes]":
    """The same content in almost no heap, for twice the time."""
    yield _head(_pieces(store, changes, 0))
    yield from _pieces(store, changes, 0)


def _head(pieces: "Iterable[bytes]") -> bytes:
    checksum = 0
    for piece in pieces:
        checksum = crc32(piece, checksum)
    return f"{MAGIC} {FORMAT} {checksum:08x}\n".encode()


def _write(store: "Store", content: "Any") -> None:
    path = store.folder + "/settings"
    try:
        if isinstance(content, list) and (store.revision or files.exists(path)):
            files.write_in_place(path, content)
        else:
            # A file that is being created exists at once, and empty it would count as damaged.
            # Content that is made as it is written may fail half way.
            files.write_in_place(path + ".tmp", content)
            os.rename(path + ".tmp", path)
    except OSError as error:
        if store.events:
            store.events.set(SAVE_FAILED, True)
        raise Refusal(f"the flash could not be written ({error}); nothing has changed", 507)


def _commit(
    store: "Store", changes: "Values", gauges: "Gauges", take_effect: "Callable[[], None] | None"
) -> None:
    store.held.update(changes)  # One C call, so that no callback sees half of the change.
    store.gauges = gauges
    store.revision += bool(changes)
    if take_effect:
        take_effect()
    for key in changes:
        store.kept.pop(key, None)


def _tell(store: "Store", changed: "list[str]", content: "Any") -> None:
    """The change is in effect, so a lack of memory must no longer look like a refusal."""
    try:
        if store.events:
            store.events.set(SAVE_FAILED, False)
        if not all(is_limit(key) for key in changed):
            from app.settings.second_copy import keep_second_copy

            keep_second_copy(store, content, changed)
    except MemoryError:
        pass
    for watcher in store.watchers:
        try:
            watcher(changed)
        except MemoryError:
            pass
