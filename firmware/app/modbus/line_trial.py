"""Line settings written over Modbus are on trial until a request arrives with them. Borrowed.

The settings to go back to are saved along with the new ones, in modbus.fallback, so a power cut
only starts the trial again.
"""

from time import ticks_diff, ticks_ms

from micropython import const

from app import events

if False:  # types only
    from typing import Any

    from app.modbus.extended import ExtendedMap

_TRIAL_S = const(60)
_KEYS = ("modbus.baud", "modbus.parity", "modbus.stop_bits")


def update(registers: "ExtendedMap", changes: "dict[str, Any]") -> None:
    """Save `changes`, which all differ from what is held, with a way back if they need one."""
    controller, store = registers.controller, registers.store
    on_trial = any(key in changes for key in _KEYS)
    if on_trial:
        proven = store["modbus.fallback"]
        if not proven or controller.bus.line_confirmed():
            proven = " ".join(str(store[key]) for key in _KEYS)
        wanted = " ".join(str(changes.get(key, store[key])) for key in _KEYS)
        changes["modbus.fallback"] = "" if wanted == proven else proven
    store.update(changes, internal=True)
    if on_trial:
        registers.trial_began = ticks_ms()
        registers.trial_left_s = _TRIAL_S if store["modbus.fallback"] else 0
        controller.events.set(events.LINE_REVERTED, False)


def goes_on(registers: "ExtendedMap") -> bool:
    """End the trial if it is confirmed or its time is up."""
    controller, store = registers.controller, registers.store
    fallback = store["modbus.fallback"]
    left_s = _TRIAL_S - ticks_diff(ticks_ms(), registers.trial_began) // 1000
    changes: dict[str, Any] = {"modbus.fallback": ""}
    if not fallback or controller.bus.line_confirmed():
        store.update(changes, internal=True)
    elif left_s > 0:
        registers.trial_left_s = left_s
        return True
    else:
        for key, text in zip(_KEYS, fallback.split()):
            changes[key] = int(text) if text.isdigit() else text
        store.update(changes, internal=True)
        controller.events.set(events.LINE_REVERTED, True)
    registers.trial_left_s = 0
    return False
