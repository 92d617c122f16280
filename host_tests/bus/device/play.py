"""Plays the scripts of `host_tests.bus.scripts` on the simulated clock. JSON in, JSON out."""

import gc
import json
import random
import sys

from simulation import Rig, clock

from app.modbus import diagnosis

_TIMEOUT_US = 700_000


def play(steps, settings, extras):
    random.seed(len(steps))
    gc.threshold(1 << 22)
    rig = Rig(settings, extras=extras)
    line = rig.line
    silence_us = 1750 if line.baud > 19200 else 38_500_000 // line.baud
    cursor = 5000  # the end of the last thing on the line
    turns = []
    for action, value in steps:
        if action == "send":
            cursor = line.carry(cursor, bytes.fromhex(value))
        elif action == "gap":  # between frames, so never less than the standard's
            cursor += max(int(value * 1000), silence_us)
        elif action == "pause":
            cursor += int(value * 1000)
        elif action == "turn":
            turns.append(_take_turn(line, cursor))
            cursor = max([cursor] + [reply["end"] for reply in line.sent])
            if not turns[-1]["data"]:
                cursor = clock.now
        elif action in ("stall", "hold"):
            after_ms, for_ms = value
            block = getattr(rig, action)
            clock.later(cursor + int(after_ms * 1000), lambda b=block, ms=for_ms: b(1000 * ms))
        elif action == "set":
            clock.later(cursor + int(value[0] * 1000), lambda changes=value[1]: rig.update(changes))
        else:
            clock.run(cursor)
            setattr(rig if action == "save_fails" else line, action, value)
    clock.run(cursor + _TIMEOUT_US)
    for reply in line.sent:
        reply["data"] = reply["data"].hex()
    return {
        "turns": turns,
        "sent": line.sent,
        "driving": line.raised is not None,
        "longest_drive_us": line.longest_drive_us,
        "callbacks": clock.callbacks,
        "collecting": gc.threshold() == 1 << 22,
        "saves": rig.saves,
        "line": [line.baud, line.parity, line.stop],
        "report": diagnosis.report(rig.port),
    }


def _take_turn(line, asked):
    before = len(line.sent)
    clock.run(asked + _TIMEOUT_US, stop=lambda: len(line.sent) > before)
    return {"asked": asked, "data": b"".join(reply["data"] for reply in line.sent[before:]).hex()}


print(json.dumps([play(*script) for script in json.load(sys.stdin)]))
