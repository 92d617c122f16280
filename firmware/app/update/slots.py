"""The two slots, and the boot state that they share with the launcher.

main.py describes the launcher's keys. It carries these along:

new             The slot on trial has just been uploaded.
crashes         How many came in quick succession, and the operating time of the last.
logged          The rollback in "failed" is in the event log.
runtime         The partition of a MicroPython image that is not confirmed yet.
runtime_failed  The last MicroPython image was rolled back.
"""

import json

from micropython import const

if False:  # types only
    from typing import Any

    from app.controller import Controller

_BOOT = const("/data/boot")


def idle(controller: "Controller") -> str:
    """The path of the slot that is not running."""
    return "/slot_b" if controller.slot == "/slot_a" else "/slot_a"


def describe(slot: str) -> "Any":
    """Version and build of a slot, or None if it is not whole."""
    try:
        with open(slot + "/manifest.json") as file:
            head = json.loads(file.readline(256) + "]}")
        return {"version": head["version"], "build": head["build"]}
    except (OSError, ValueError, KeyError):
        return None


def load(controller: "Controller") -> "Any":
    try:
        with open(_BOOT) as file:
            state = json.load(file)
        if state["slot"] in ("a", "b"):
            return state
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {"slot": controller.slot[-1]}


def on_trial(state: "Any") -> bool:
    return "tries" in state or "runtime" in state


def save(controller: "Controller", state: "Any") -> None:
    with controller.hold, open(_BOOT, "w") as file:
        json.dump(state, file)


def switch(controller: "Controller", new: bool) -> "Any":
    """Put the idle slot on trial from the next start, and describe it."""
    slot = idle(controller)
    state = {"slot": slot[-1], "tries": 0, "new": new}
    runtime = load(controller).get("runtime")
    if runtime:
        state["runtime"] = runtime
    save(controller, state)
    return dict(describe(slot), kind="bundle", slot=slot[-1])
