"""Checks and carries out a write to the extended map that changes more than limits."""

import asyncio
from struct import pack, unpack
from time import ticks_ms

from micropython import const

from app import memory
from app.errors import Refusal
from app.event_codes import LINE_REVERTED
from app.modbus import layout
from app.modbus.limits import number
from app.modbus.registers import CHOICES, DETAILS, KINDS, ROLES, SOURCES
from app.modbus.sources import UNSET
from modbus_rtu.functions import DEVICE_BUSY

if False:  # types only
    from typing import Any

    from app.modbus.extended import ExtendedMap
    from app.modbus.sources import Sources

_WAIT_MS = const(400)  # for a large job to end; less than a master's timeout
_LINE_KEYS = ("modbus.baud", "modbus.parity", "modbus.stop_bits")
_USUAL = (1e-3, 1e4)  # for `number`, where a value has no gauge's range to go by


async def apply(registers: "ExtendedMap", differing: "list[tuple[int, bytes]]") -> int:
    """Apply all of these (row, big-endian value) pairs; or none, and raise or return why not."""
    changes, commands, locked = {}, [], None
    value: Any
    for row, sent in differing:
        role = ROLES[row]
        value = registers.limit(row, sent) if role >= layout.LIMIT else _decode(row, sent)
        if role >= layout.SETTING:
            changes[SOURCES[row]] = value
        elif role == layout.LOCK:
            locked = value
        elif role == layout.COMMAND and (value == layout.KEYWORD or KINDS[row] == layout.FLOAT):
            commands.append((SOURCES[row], DETAILS[row], value))
        else:
            raise Refusal("not a value for this register")
    if commands:
        if len(commands) < len(differing):
            raise Refusal("commands go by themselves")
        from app.modbus.commands import start

        return start(registers.parts, commands)
    # The lock by itself waits for nothing, since its very use may be to stop a large job.
    if changes:
        if not await _take_turn():
            return DEVICE_BUSY
        try:
            await _save(registers.parts, changes)
        finally:
            memory.turn.release()
    if locked is not None:
        registers.parts.system.web_locked = locked
    return 0


def _decode(row: int, sent: bytes) -> "Any":
    kind, is_setting = KINDS[row], ROLES[row] >= layout.SETTING
    if kind == layout.TEXT:
        try:
            return sent.rstrip(b"\0").decode()
        except UnicodeError:
            pass
    elif kind == layout.FLOAT:
        if sent == UNSET and is_setting:
            return None  # The store refuses that for a setting that must have a value.
        value = number(sent, _USUAL)
        if value is not None and (is_setting or value >= 0):
            # 4.3 and not 4.3000002, where the interpreter has doubles.
            short = float(f"{value:.6g}")
            return short if pack(">f", short) == sent else value
    else:
        word = unpack(
            ">I" if kind == layout.UINT32 else ">h" if kind == layout.INT16 else ">H", sent
        )[0]
        if kind == layout.ENUM:
            choices = CHOICES[DETAILS[row]].split()
            if word < len(choices):
                return int(choices[word]) if choices[word].isdigit() else choices[word]
        elif kind != layout.FLAG:
            return word
        elif word <= 1:
            return bool(word)
    raise Refusal("not a value for this register")


async def _take_turn() -> bool:
    """Not by `asyncio.wait_for`, whose code would then stay in the heap."""

    async def give_up(waiter: "Any") -> None:
        await asyncio.sleep_ms(_WAIT_MS)
        waiter.cancel()

    timer: Any = asyncio.create_task(give_up(asyncio.current_task()))
    try:
        await memory.turn.acquire()
        return True
    except asyncio.CancelledError:
        if not timer.done():
            raise
        return False
    finally:
        timer.cancel()


async def _save(parts: "Sources", changes: "dict[str, Any]") -> None:
    """New line settings are on trial until a request arrives with them.

    Those to go back to are saved along with them, so a power cut only starts the trial again.
    """
    store = parts.store
    on_trial = any(key in changes for key in _LINE_KEYS)
    if on_trial:
        proven = store["modbus.fallback"]
        if not proven or parts.line_confirmed():
            proven = " ".join(str(store[key]) for key in _LINE_KEYS)
        wanted = " ".join(str(changes.get(key, store[key])) for key in _LINE_KEYS)
        changes["modbus.fallback"] = "" if wanted == proven else proven
    await store.change(changes, internal=on_trial)
    if on_trial:
        parts.trial_began = ticks_ms()
        parts.events.set(LINE_REVERTED, False)
