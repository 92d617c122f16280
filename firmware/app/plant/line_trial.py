"""Line settings written over Modbus are on trial until a request arrives with them.

The settings to go back to are saved along with the new ones, in modbus.fallback, so a power cut
only starts the trial again.
"""

from time import ticks_diff, ticks_ms

from micropython import const

from app import events

if False:  # types only
    from typing import Any

    from app.controller import Controller

_TRIAL_MS = const(60_000)
_KEYS = ("modbus.baud", "modbus.parity", "modbus.stop_bits")


class LineTrial:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        self.started = ticks_ms()
        self.seconds_left = 0

    def update(self, changes: "dict[str, Any]") -> None:
        """Save `changes`, which all differ from what is held, with a way back if they need one."""
        store = self.controller.store
        on_trial = any(key in changes for key in _KEYS)
        if on_trial:
            proven = store["modbus.fallback"]
            if not proven or self.controller.bus.line_confirmed():
                proven = " ".join(str(store[key]) for key in _KEYS)
            wanted = " ".join(str(changes.get(key, store[key])) for key in _KEYS)
            changes["modbus.fallback"] = "" if wanted == proven else proven
        store.update(changes, internal=True)
        if on_trial:
            self.started = ticks_ms()
            self.seconds_left = _TRIAL_MS // 1000
            self.controller.events.set(events.LINE_REVERTED, False)

    def tick(self) -> None:
        store = self.controller.store
        fallback = store["modbus.fallback"]
        left_ms = _TRIAL_MS - ticks_diff(ticks_ms(), self.started)
        self.seconds_left = max(0, left_ms + 999) // 1000 if fallback else 0
        if not fallback:
            return
        changes: dict[str, Any] = {"modbus.fallback": ""}
        if self.controller.bus.line_confirmed():
            store.update(changes, internal=True)
        elif left_ms <= 0:
            for key, text in zip(_KEYS, fallback.split()):
                changes[key] = int(text) if text.isdigit() else text
            store.update(changes, internal=True)
            self.controller.events.set(events.LINE_REVERTED, True)
