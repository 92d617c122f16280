"""Checks and carries out a write that differs from what is held. Borrowed for the job."""

from struct import pack

from app import events
from app.errors import Refusal
from app.measure.channel import NAN
from app.modbus import commands, line_trial
from app.modbus.classic import limit_at
from modbus_rtu.functions import DEVICE_BUSY, DEVICE_FAILURE, ILLEGAL_VALUE

if False:  # types only
    from typing import Any

    from app.modbus.extended import ExtendedMap


def apply(registers: "ExtendedMap", differing: "list[tuple[int, bytes]]") -> int:
    """Apply all of these (row, big-endian value) pairs, or none and return an exception code."""
    wanted: dict[str, list[Any]] = {"setting": [], "switch": [], "command": []}
    try:
        for row, data in differing:
            value = _decode(registers, row, data)
            wanted[registers.roles[row]].append(
                (registers.holders[row], registers.keys[row], value)
            )
        if code := _check_commands(registers, wanted["command"]):
            return code
        if wanted["setting"]:
            line_trial.update(registers, {key: value for _, key, value in wanted["setting"]})
    except Refusal:
        return ILLEGAL_VALUE
    except OSError:
        registers.controller.events.add(events.SAVE_FAILED)
        return DEVICE_FAILURE
    for holder, key, value in wanted["switch"]:
        setattr(holder, key, bool(value))
    for action, channel, value in wanted["command"]:
        commands.start(registers, action, channel, value)
    return 0


def _check_commands(registers: "ExtendedMap", wanted: "list[Any]") -> int:
    """One command for each channel at most, and a restart only by itself."""
    channels = [channel for action, channel, _ in wanted if action != "restart"]
    if len(wanted) > max(1, len(set(channels))):
        return ILLEGAL_VALUE
    busy = any(registers.calibration[channel] == commands.RUNNING for channel in channels)
    return DEVICE_BUSY if busy else 0


def _decode(registers: "ExtendedMap", row: int, data: bytes) -> "Any":
    kind, role = registers.kinds[row], registers.roles[row]
    if kind == "float":
        # What an unset limit reads as unsets it. The store refuses that for other settings.
        if data == NAN and role == "setting":
            return None
        number = limit_at(data, 0)
        if number is not None:
            # 4.3 and not 4.3000002, where the interpreter has doubles.
            short = float(f"{number:.6g}")
            return short if pack(">f", short) == data else number
    else:
        word = data[0] << 8 | data[1]
        if kind == "enum":
            choices = registers.holders[row].split()
            if word < len(choices):
                return int(choices[word]) if choices[word].isdigit() else choices[word]
        elif (
            role == "setting"
            or (role == "switch" and word <= 1)
            or (role == "command" and word == commands.KEYWORD)
        ):
            return word
    raise Refusal("not a value for this register")
