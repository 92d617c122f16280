"""Signing in, and setting the password."""

import os
from binascii import hexlify

from microdot import Response
from micropython import const

from app.errors import Refusal
from app.web.route import route

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.settings.store import Store
    from app.system import System
    from app.web.logins import Logins

_FIRST_VISIT_S = const(600)
_SESSIONS = const(4)


@route("GET", "/api/session")
async def state(
    request: "Request", store: "Store", system: "System", logins: "Logins"
) -> "dict[str, Any]":
    is_set = bool(store["password"])
    return {
        "signed_in": bool(logins.token(request)),
        "password_set": is_set,
        "can_set_first": not is_set and system.uptime_s < _FIRST_VISIT_S,
    }


@route("POST", "/api/session", "open")
async def sign_in(
    request: "Request", fields: "dict[str, Any]", store: "Store", system: "System", logins: "Logins"
) -> Response:
    from app.web.auth import check_password

    await check_password(request, store, system, logins, _password_in(fields))
    return _open_session(system, logins)


@route("DELETE", "/api/session", "open")
async def sign_out(request: "Request", logins: "Logins") -> "dict[str, Any]":
    logins.sessions.pop(logins.token(request) or "", None)
    return {"signed_in": False}


@route("POST", "/api/first-password", "open")
async def set_first_password(
    fields: "dict[str, Any]", store: "Store", system: "System", logins: "Logins"
) -> "Any":
    from app.plc_lock import while_unlocked

    _password_in(fields)
    if store["password"]:
        raise Refusal("a password is already set", 409)
    if system.uptime_s >= _FIRST_VISIT_S:
        raise Refusal(
            "the first password is set within ten minutes of power-on: cycle the power", 403
        )
    return await while_unlocked(set_password(fields, store, system, logins), store, system)


@route("PUT", "/api/password")
async def set_password(
    fields: "dict[str, Any]", store: "Store", system: "System", logins: "Logins"
) -> Response:
    await store.change({"password": await _hashed(_password_in(fields))}, True)
    logins.sessions.clear()
    return _open_session(system, logins)


def _password_in(fields: "dict[str, Any]") -> str:
    text = fields.get("password")
    if not isinstance(text, str):
        raise Refusal("password is needed, as text", key="password")
    return text


async def _hashed(text: str) -> str:
    from app.password import hashing_anew
    from app.web.auth import hashed

    return await hashed(hashing_anew(text))


def _open_session(system: "System", logins: "Logins") -> Response:
    from app.web.auth import SESSION_IDLE_S

    sessions = logins.sessions
    if len(sessions) >= _SESSIONS:
        del sessions[min(sessions, key=lambda token: sessions[token])]
    token = hexlify(os.urandom(16)).decode()
    sessions[token] = system.uptime_s + SESSION_IDLE_S
    cookie = f"{logins.cookie}={token}; Path=/; HttpOnly; SameSite=Strict"
    reply: Any = {"signed_in": True}
    return Response(reply, 200, {"Set-Cookie": cookie})
