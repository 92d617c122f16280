"""Routes for signing in and for setting the password."""

from microdot import Response
from micropython import const

from app import password
from app.errors import Refusal
from app.transient import borrowed
from app.web import auth
from app.web.reply import unsaved

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller

_FIRST_VISIT_S = const(600)
_MAX_BYTES = const(512)


async def state(request: "Request", controller: "Controller") -> "dict[str, Any]":
    is_set = bool(controller.store["password"])
    return {
        "signed_in": auth.signed_in(request, controller),
        "password_set": is_set,
        "can_set_first": not is_set and controller.uptime_s < _FIRST_VISIT_S,
    }


async def sign_in(request: "Request", controller: "Controller") -> Response:
    auth.check_password(request, controller, await _read_password(request))
    return auth.open_session(request, controller)


async def sign_out(request: "Request", controller: "Controller") -> "dict[str, Any]":
    auth.close_session(request, controller)
    return {"signed_in": False}


async def set_first_password(request: "Request", controller: "Controller") -> Response:
    text = await _read_password(request)
    if controller.store["password"]:
        raise Refusal("a password is already set", 409)
    if controller.uptime_s >= _FIRST_VISIT_S:
        raise Refusal(
            "the first password is set within ten minutes of power-on: cycle the power", 403
        )
    auth.check_unlocked(controller)
    return _store(request, controller, text)


async def set_password(request: "Request", controller: "Controller") -> Response:
    return _store(request, controller, await _read_password(request))


async def _read_password(request: "Request") -> str:
    with borrowed("app.web.body") as body:
        text = (await body.read_json(request, _MAX_BYTES)).get("password")
    if not isinstance(text, str):
        raise Refusal("password is needed, as text", key="password")
    return text


def _store(request: "Request", controller: "Controller", text: str) -> Response:
    try:
        controller.store.update({"password": password.make(text)}, internal=True)
    except OSError as error:
        raise unsaved(controller, error)
    return auth.open_session(request, controller)
