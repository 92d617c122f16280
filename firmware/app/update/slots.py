"""The two slots, and the boot state that they share with the launcher (see main.py)."""

import json

from micropython import const

if False:  # types only
    from typing import Any

    from app.controller import Controller

_BOOT = const("/data/boot")
_HEAD_BYTES = const(256)


def idle(controller: "Controller") -> str:
    """The path of the slot that is not running."""
    return "/slot_b" if controller.slot == "/slot_a" else "/slot_a"


def describe(slot: str) -> "Any":
    """The manifest of a slot without its list of files, or None if the slot is not whole."""
    try:
        with open(slot + "/manifest.json", "rb") as file:
            return parse_head(file.read(_HEAD_BYTES))
    except (OSError, ValueError):
        return None


def parse_head(start: bytes) -> "Any":
    """Parse what precedes "files": a whole manifest would take more heap than there is."""
    return json.loads(start[: start.index(b'"files"')] + b'"files":0}')


def load(controller: "Controller") -> "Any":
    try:
        with open(_BOOT) as file:
            state = json.load(file)
        if state["slot"] in ("a", "b"):
            return state
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {"slot": controller.slot[-1]}


def save(controller: "Controller", state: "Any") -> None:
    with controller.hold, open(_BOOT, "w") as file:
        json.dump(state, file)
