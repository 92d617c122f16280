"""Launcher 2: makes the outputs safe, starts a slot, and rolls back one that fails.

An update never replaces this file, so every later release must keep what it relies on:
`loader.run(slot_path, watchdog)`, /data/outputs as `app.boards.outputs_file` describes it,
and these keys of /data/boot:

slot    "a" or "b": the one to start.
tries   Starts so far. Present only while the slot is on trial; the application removes it.
why     How the last start ended, if that is known.
failed  Why the other slot was given up. It is not started again while this is present.

The firmware knows by this file's first word that it releases outputs of every kind.
The compiled launcher stays in the heap, each name included, so it is kept short.
"""

import json
import os
import sys
import time

import machine
from machine import Pin

if False:  # The compiler knows `const` without an import, which would stay in the heap.
    from typing import Any

    from micropython import const

_TRIES = const(3)


def release() -> None:
    """A reset leaves pins as they were, and parts on the I2C bus too."""
    try:
        with open("/data/outputs") as file:
            for item in file.readline().split():
                Pin(int(item), Pin.OUT, value=0)
            high, scl, sda, data = json.loads(file.readline())
        for item in high:
            Pin(item, Pin.OUT, value=1)
        if data:
            scl, sda = Pin(scl, Pin.OPEN_DRAIN, value=1), Pin(sda, Pin.IN)
            # A part that the reset caught in the middle of a byte holds SDA until it is clocked.
            for _ in range(9):
                scl(sda())
                scl(1)
            bus = machine.I2C(0, scl=scl, sda=sda, freq=100_000)
            for item in data * 2:
                try:
                    bus.writeto(item[0], bytes(item[1:]))
                except OSError:
                    pass
    except Exception:
        pass


def whole(slot: str) -> int:
    """An installation removes the manifest first and writes it last."""
    try:
        return int(os.stat("/slot_" + slot + "/manifest.json")[6])
    except OSError:
        return 0


def load() -> "Any":
    try:
        with open("/data/boot") as file:
            state = json.load(file)
        if state["slot"] in ("a", "b") and state.get("tries", 0) >= 0:
            return state
    except Exception:
        pass
    return {"slot": "a"}


def save(state: "Any") -> bool:
    """littlefs commits on close, so a power cut leaves the old state or the new."""
    try:
        with open("/data/boot", "w") as file:
            json.dump(state, file)
        return True
    except OSError:
        return False


def spare(state: "Any") -> "Any":
    """The other slot, if it can take over."""
    slot = "b" if state["slot"] == "a" else "a"
    return slot if whole(slot) and not ("failed" in state and whole(state["slot"])) else None


def blame(state: "Any", why: str, tries: int = 0) -> "Any":
    """Put the slot on trial, if it is not. Even a confirmed one has to prove itself again."""
    state["tries"] = tries or state.get("tries", 0)
    state["why"] = why
    return state


def on_trial(watchdog: "Any", slot: str) -> "Any":
    """A stand-in for the watchdog, which ends a trial that is not confirmed in 25 seconds."""
    start = [time.ticks_ms()]  # empty once it has been looked into

    def feed() -> None:
        if start and time.ticks_diff(time.ticks_ms(), start[0]) > 25_000:
            start.clear()
            state = load()
            if state["slot"] == slot and state.get("tries"):
                save(blame(state, "it did not measure and serve in time", _TRIES))
                release()
                machine.reset()
        watchdog.feed()

    return type("", (), {"feed": feed})  # A class statement would take more heap.


def main() -> None:
    release()
    watchdog: Any = machine.WDT(timeout=4000)
    hint = "If this repeats, no version starts: run 'vacgauge flash' over USB. Settings stay."
    state = load()
    if machine.reset_cause() == machine.WDT_RESET:
        blame(state, "it hung")
        if not spare(state):
            print(hint)
    if not whole(state["slot"]):
        blame(state, "its files are missing", _TRIES)
    slot = state["slot"]
    # Count this start if the slot is on trial, and give way once it has had its tries.
    if "tries" in state and spare(state):
        state["tries"] += 1
        if state["tries"] > _TRIES or not save(state):
            slot = state["slot"] = spare(state)
            del state["tries"]
            state["failed"] = state.pop("why", "it kept restarting")
            save(state)
        else:
            watchdog = on_trial(watchdog, slot)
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
            save(blame(state, ("it raised " + repr(error))[:100]))
        else:
            print(hint)
            # A pause in which the console can be interrupted.
            watchdog.feed()
            time.sleep(2)


try:
    main()
except KeyboardInterrupt:
    # The watchdog cannot be stopped. It now restarts a controller that is left at the prompt.
    machine.WDT(timeout=600_000).feed()
else:
    machine.reset()
finally:
    release()
