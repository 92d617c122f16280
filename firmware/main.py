"""The launcher: makes the outputs safe, starts a slot, and rolls back one that fails.

An update never replaces this file, so every later release must keep what it relies on:
`loader.run(slot_path, watchdog)`, /data/outputs, and these keys of /data/boot:

slot    "a" or "b": the one to start.
tries   Starts so far. Present only while the slot is on trial; the application removes it.
why     How the last start ended, if that is known.
failed  Why the other slot was given up. It is not started again while this is present.

The compiled launcher stays in the heap, so it is kept short.
"""

import json
import os
import sys
import time

import machine
from micropython import const

if False:  # types only
    from typing import Any

_BOOT = const("/data/boot")
_HELP = const("If this repeats, no version starts: run 'vacgauge flash' over USB. Settings stay.")
_TRIES = const(3)
_TRIAL_MS = const(25_000)
_WATCHDOG_MS = const(4000)
_CONSOLE_MS = const(600_000)


def release() -> None:
    """Drive relays and DE low: a reset leaves pins as they were."""
    try:
        with open("/data/outputs") as file:
            for pin in file.read().split():
                machine.Pin(int(pin), machine.Pin.OUT, value=0)
    except Exception:
        pass


def whole(slot: str) -> bool:
    """An installation removes the manifest first and writes it last."""
    try:
        return bool(os.stat("/slot_" + slot + "/manifest.json")[6])
    except OSError:
        return False


def load() -> "Any":
    try:
        with open(_BOOT) as file:
            state = json.load(file)
        if state["slot"] in ("a", "b") and state.get("tries", 0) >= 0:
            return state
    except Exception:
        pass
    return {"slot": "a"}


def save(state: "Any") -> bool:
    """littlefs commits on close, so a power cut leaves the old state or the new."""
    try:
        with open(_BOOT, "w") as file:
            json.dump(state, file)
        return True
    except OSError:
        return False


def spare(state: "Any") -> "str | None":
    """The other slot, if it can take over."""
    slot = "b" if state["slot"] == "a" else "a"
    shunned = "failed" in state and whole(state["slot"])
    return slot if whole(slot) and not shunned else None


def choose() -> "Any":
    """Count this start if the slot is on trial, and give way once it has had its tries."""
    state = load()
    other = spare(state)
    if other:
        if machine.reset_cause() == machine.WDT_RESET:
            # Even a confirmed slot has to prove itself again after a hang.
            state["tries"] = state.get("tries", 0)
            state["why"] = "it hung"
        if not whole(state["slot"]):
            state["tries"] = _TRIES
            state["why"] = "its files are missing"
        if "tries" in state:
            state["tries"] += 1
            if state["tries"] > _TRIES or not save(state):
                del state["tries"]
                state["failed"] = state.pop("why", "it kept restarting")
                state["slot"] = other
                save(state)
    return state


class Trial:
    """Stands in for the watchdog, and ends a trial that is not confirmed in time."""

    def __init__(self, watchdog: "Any", slot: str) -> None:
        self.watchdog = watchdog
        self.slot: str | None = slot
        self.since = time.ticks_ms()

    def feed(self) -> None:
        if self.slot and time.ticks_diff(time.ticks_ms(), self.since) > _TRIAL_MS:
            state = load()
            if state["slot"] == self.slot and state.get("tries"):
                state["tries"] = _TRIES
                state["why"] = "it did not measure and serve in time"
                save(state)
                release()
                machine.reset()
            self.slot = None
        self.watchdog.feed()


def main() -> None:
    release()
    watchdog: Any = machine.WDT(timeout=_WATCHDOG_MS)
    state = choose()
    slot = state["slot"]
    if not spare(state):
        if machine.reset_cause() == machine.WDT_RESET:
            print(_HELP)
    elif "tries" in state:
        watchdog = Trial(watchdog, slot)
    del state
    try:
        sys.path.insert(0, "/slot_" + slot)
        from loader import run

        run("/slot_" + slot, watchdog)
    except (Exception, SystemExit) as error:
        release()
        sys.print_exception(error)
        state = load()
        if state["slot"] == slot and spare(state):
            state["tries"] = state.get("tries", 0)
            state["why"] = ("it raised " + repr(error))[:100]
            save(state)
        else:
            print(_HELP)
            # A pause in which the console can be interrupted.
            watchdog.feed()
            time.sleep(2)


try:
    main()
except KeyboardInterrupt:
    # The watchdog cannot be stopped. It now restarts a controller that is left at the prompt.
    machine.WDT(timeout=_CONSOLE_MS).feed()
else:
    machine.reset()
finally:
    release()
