"""The two slots, and the boot state that they share with the launcher.

main.py describes the launcher's keys. It carries these along:

new             The slot on trial has just been uploaded.
crashes         How many came in quick succession, and the operating time of the last.
logged          The rollback in "failed" is in the event log.
past            Another upload has begun since the rollback in "failed".
uploading       An upload is writing to the flash, or was when the power was cut.
interrupted     An upload has begun to replace the other slot, and has not finished.
runtime         The partition of a MicroPython image that is not confirmed yet.
runtime_failed  The last MicroPython image was rolled back.
"""

import json

from micropython import const

if False:  # types only
    from typing import Any

    from app.system import System

_BOOT = const("/data/boot")


def idle(system: "System") -> str:
    """The path of the slot that is not running."""
    return "/slot_b" if system.slot == "/slot_a" else "/slot_a"


def head(slot: str) -> "Any":
    """What the slot's manifest says of the whole, or None if the slot is not whole."""
    try:
        with open(slot + "/manifest.json") as file:
            return json.loads(file.readline(256) + "]}")
    except (OSError, ValueError):
        return None


def describe(slot: str) -> "Any":
    """Version and build of a slot, or None if it is not whole."""
    found = head(slot)
    try:
        return found and {"version": found["version"], "build": found["build"]}
    except KeyError:
        return None


def describe_idle(system: "System") -> "Any":
    with system.hold:
        return describe(idle(system))


def load(system: "System") -> "Any":
    try:
        with system.hold, open(_BOOT) as file:
            state = json.load(file)
        if state["slot"] in ("a", "b"):
            return state
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {"slot": system.slot[-1]}


def on_trial(state: "Any") -> bool:
    return "tries" in state or "runtime" in state


def save(system: "System", state: "Any") -> None:
    with system.hold, open(_BOOT, "w") as file:
        json.dump(state, file)


def begin_upload(system: "System", takes_slot: bool) -> None:
    """Before an upload first writes: from here on, news of earlier ones is out of date."""
    state = load(system)
    state.pop("runtime_failed", None)
    state["uploading"] = True
    if "failed" in state:
        state["past"] = True
    if takes_slot:
        state["interrupted"] = True
    save(system, state)


def end_upload(system: "System") -> bool:
    """True if one had begun to write, and has not finished."""
    state = load(system)
    if not state.pop("uploading", False):
        return False
    save(system, state)
    return True


def switch(system: "System", new: bool) -> "Any":
    """Put the idle slot on trial from the next start, and describe it."""
    letter = idle(system)[-1]
    state = {"slot": letter, "tries": 0, "new": new}
    runtime = load(system).get("runtime")
    if runtime:
        state["runtime"] = runtime
    reply = dict(describe_idle(system), kind="bundle", slot=letter)
    save(system, state)
    return reply
