"""WiFi settings on trial: they are saved only once they have worked."""

import asyncio

from micropython import const

from app import memory
from app.errors import Refusal
from app.network.joining import INTERRUPTED, attempt
from app.plc_lock import while_unlocked

if False:  # types only
    from typing import Any

    from app.network.manager import Wifi

_REACH_S = const(180)
_STEP_MS = const(250)
_PLACE = ("wifi.ssid", "wifi.ip", "wifi.netmask", "wifi.gateway")


async def try_out(wifi: "Wifi", changes: "dict[str, Any]") -> None:
    error: str | None = INTERRUPTED
    try:
        error = await while_unlocked(_try(wifi, changes), wifi.store, wifi.system)
    except Refusal as refusal:
        error = str(refusal)
    except MemoryError:
        error = "the controller was short of memory"
    finally:
        wifi.changed = bool(error)  # back to the saved network
        if wifi.trial is changes:  # else the next one has taken over
            wifi.trial, wifi.reach_by_s = None, 0
            wifi.tried = {"ssid": changes["wifi.ssid"], "error": error}


async def _try(wifi: "Wifi", changes: "dict[str, Any]") -> "str | None":
    keys = _PLACE + ("wifi.password", "wifi.dns")
    settings = {key: changes.get(key, wifi.store[key]) for key in keys}
    error = await attempt(wifi, settings, wifi.is_busy)
    is_new_place = wifi.is_unreached() or any(settings[key] != wifi.store[key] for key in _PLACE)
    if not error and settings["wifi.ip"] and is_new_place:
        error = await _await_visit(wifi, settings["wifi.ip"])
    if not error:
        async with memory.turn:
            await wifi.store.change(changes)
    return error


async def _await_visit(wifi: "Wifi", address: str) -> "str | None":
    wifi.visited, wifi.reach_by_s = "", wifi.system.uptime_s + _REACH_S
    while wifi.reach_by_s and not wifi.is_busy():
        if wifi.visited == address:
            wifi.reach_by_s = 0
            return None
        if wifi.system.uptime_s >= wifi.reach_by_s:
            return f"nobody opened http://{address}/ within {_REACH_S // 60} minutes"
        await asyncio.sleep_ms(_STEP_MS)
    return INTERRUPTED
