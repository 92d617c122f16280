"""Reads the file that `app.settings.saving` writes, whatever state it is in."""

import json
import os
from binascii import crc32

from app import files
from app.errors import Refusal
from app.settings import keys
from app.settings.gauge import is_limit
from app.settings.saving import MAGIC
from app.settings.values import accept, is_setting
from vacuum import level
from vacuum.steps import finish

if False:  # types only
    from app.settings.gauge import Gauge
    from app.settings.store import Store

# No reading and no output depends on these.
_HARMLESS = ("wifi.", "ap.", "web.", "tpg.", "ethernet", "display", "password", "modbus.")


def load(store: "Store") -> None:
    """Fill the store from the file, else from the second copy, else with defaults."""
    path = store.folder + "/settings"
    if not files.exists(path) and _lines(path + ".new") is not None:
        os.rename(path + ".new", path)  # 1.0.0 lost its power between the two renames of a save.
    store.held = keys.preset(store.board_name)
    lines = _lines(path)
    store.unreadable = lines is None and (files.exists(path) or files.exists(path + ".previous"))
    if store.unreadable:
        lines = _lines(path + ".previous")
    for text in lines or ():
        _take(store, text)
    if store.unreadable:
        _doubt(store, lines, files.read(path) or b"")
    for prefix in keys.CHANNELS:
        _switch_off_if_newer(store, prefix)
        store.gauges.append(_gauge(store, prefix))


def _lines(path: str) -> "list[str] | None":
    content = files.read(path) or b""
    head, _, body = content.partition(b"\n")
    words = head.split()
    if len(words) != 3 or words[0] != MAGIC.encode() or words[2] != b"%08x" % crc32(body):
        return None
    return body.decode().split("\n")[:-1]


def _take(store: "Store", text: str) -> None:
    key, _, written = text.partition("=")
    try:
        value = json.loads(written)
        # A file that the host wrote does not know the board's name.
        if value is None and store[key] == store.board_name and is_setting(key):
            return
        if value != store[key] or type(value) is not type(store[key]) or value is None:
            value = accept(key, value, True)
            if isinstance(value, float) and is_limit(key):
                value = level.rounded(value)  # Printing a float may lose its last bit.
            if value is not None or key in store.held:
                store.held[key] = value
    except (Refusal, ValueError):
        store.kept[key] = text
        if is_setting(key):
            store.held.setdefault(key, None)


def _doubt(store: "Store", lines: "list[str] | None", damaged: bytes) -> None:
    """Take the gauge from each channel whose last settings may differ from those now held."""
    store.held["damage"] = "lost" if lines is None else "restored"
    # What can still be read of the damaged file shows whether the second copy was up to date.
    remains = damaged.split(b"\n")[1:-1]
    if lines is None or len(remains) != len(lines):
        unsure = [""]
    else:
        unsure = [text for text in lines if text.encode() not in remains and _matters(text)]
    for prefix in keys.CHANNELS:
        others = [other for other in keys.CHANNELS if other != prefix]
        if any(text[: len(prefix)] not in others for text in unsure):
            store.held[prefix + "doubt"] = store[prefix + "doubt"] or store[prefix + "gauge"]
            store.held[prefix + "gauge"] = "none"


def _matters(text: str) -> bool:
    return text.startswith("modbus.order") or not any(text.startswith(x) for x in _HARMLESS)


def _switch_off_if_newer(store: "Store", prefix: str) -> None:
    """Measuring with a default in place of a newer release's value would give a wrong number."""
    gauge = prefix + "gauge"
    if any(
        key in store.held and (key == "converter" or key.startswith(prefix)) for key in store.kept
    ):
        store.kept.setdefault(gauge, f"{gauge}={json.dumps(store[gauge])}")
        store.held[gauge] = "none"


def _gauge(store: "Store", prefix: str) -> "Gauge | None":
    from app.settings.gauge_table import build_gauge, source_of

    source = source_of(store.held.get, prefix)
    for gauge in store.gauges:
        if gauge and gauge.source == source:
            return gauge
    try:
        return finish(build_gauge(source, prefix, store))
    except Refusal:
        return None  # The meter reports the damaged table.
