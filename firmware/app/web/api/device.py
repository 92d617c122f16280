"""The device as a whole: its problems, log, bus, clock and restart."""

from micropython import const

from app.errors import Refusal
from app.event_codes import ENDED, FACTORY_RESET, LIMIT_OUT_OF_RANGE
from app.web.route import route

if False:  # types only
    from typing import Any

    from microdot import Request, Response

    from app.events import Events
    from app.modbus.port import Port
    from app.settings.store import Store
    from app.system import System
    from app.web.logins import Logins

_FIRST_YEAR = const(2024)
_LAST_YEAR = const(2099)
_YEAR_S = const(31_557_600)
_ROUNDING = 1.001


@route("GET", "/api/device")
async def device(
    store: "Store", events: "Events", system: "System", started_with: "tuple[object, ...]"
) -> "dict[str, Any]":
    from app.event_codes import NAMES
    from app.settings.keys import restart_keys

    return {
        "serial": system.serial,
        "hostname": store["wifi.hostname"],
        "operating_s": events.operating_s,
        "problems": [
            {"code": code, "text": NAMES.get(code, str(code))}
            for code in range(1, 33)
            if events.holds(code)
        ],
        "secrets": [key for key in ("ap.password", "wifi.password") if store[key]],
        "restart_needed": [
            key for key, value in zip(restart_keys(), started_with) if store[key] != value
        ],
        "out_of_range": _limits_out_of_range(store) if events.holds(LIMIT_OUT_OF_RANGE) else {},
    }


def _limits_out_of_range(store: "Store") -> "dict[str, list[float]]":
    found = {}
    for key, limit in store.held.items():
        if limit is not None and key.endswith((".low", ".high", ".on_below", ".off_above")):
            span = store.limit_range(key)
            if span and not span[0] / _ROUNDING <= limit <= span[1] * _ROUNDING:
                found[key] = [float(f"{end:.4g}") for end in span]
    return found


@route("GET", "/api/events")
async def log(events: "Events") -> "Response":
    from app.event_codes import NAMES
    from app.web.reply import json_list

    def described(entry: "list[Any]") -> "dict[str, Any]":
        seconds, code, repeats, detail, time = entry
        ends = code - ENDED if code > ENDED else None
        return {
            "operating_s": seconds,
            "time": time,
            "code": code,
            "ends": ends,
            "text": NAMES.get(ends or code, str(ends or code)) + (": ended" if ends else ""),
            "repeats": repeats,
            "detail": detail,
        }

    return json_list(map(described, events.entries()))


@route("GET", "/api/bus")
async def bus(port: "Port") -> "Any":
    from app.modbus.diagnosis import report

    return report(port)


@route("POST", "/api/clock", "open")
async def set_clock(
    request: "Request",
    fields: "dict[str, Any]",
    store: "Store",
    events: "Events",
    system: "System",
    logins: "Logins",
) -> "dict[str, Any]":
    """The first visitor after a start gives the time. Correcting it takes the password."""
    time = fields.get("time")
    if type(time) is not int or not _FIRST_YEAR <= 1970 + time // _YEAR_S <= _LAST_YEAR:
        raise Refusal(
            f"time accepts whole seconds since 1970, in the years {_FIRST_YEAR} to {_LAST_YEAR}",
            key="time",
        )
    if system.clock_offset is not None:
        from app.web.auth import check_login

        await check_login(request, store, system, logins)
    system.clock_offset = time - system.uptime_s
    events.notice_clock()
    return {"time": system.now()}


@route("POST", "/api/restart")
async def restart(system: "System") -> "dict[str, Any]":
    _check_no_update(system)
    system.restart()
    return {"restarting": True}


@route("POST", "/api/factory-reset")
async def factory_reset(
    store: "Store", events: "Events", system: "System", logins: "Logins"
) -> "dict[str, Any]":
    _check_no_update(system)
    store.reset(None, _factory_settings(store))
    logins.sessions.clear()
    events.add(FACTORY_RESET)
    return await restart(system)


def _factory_settings(store: "Store") -> "dict[str, Any]":
    from app.boards.rules import factory_settings

    return factory_settings(store)


def _check_no_update(system: "System") -> None:
    if system.updating:
        raise Refusal("an update is arriving; wait for it", 409)
