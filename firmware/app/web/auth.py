"""Who may change things: the password, its throttle, browser sessions and the Origin check."""

import binascii
import os

from microdot import Response
from micropython import const

from app import password
from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.controller import Controller

_SESSIONS = const(4)
_SESSION_IDLE_S = const(3600)
_FREE_GUESSES = const(5)
_LONGEST_WAIT_S = const(60)
_FORGIVEN_AFTER_S = const(600)
# Guesses are counted by address, in this many groups: one guesser does not lock out everybody,
# and many addresses gain little.
_GROUPS = const(8)


def check_origin(request: "Any") -> None:
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() != "http://" + request.headers.get("Host", "").lower():
        raise Refusal("the request came from another site's page", 403)


def check_unlocked(controller: "Controller") -> None:
    if controller.web_locked:
        raise Refusal(
            "the PLC has locked the settings, until it lifts the lock or power is cut", 423
        )


def check_login(request: "Any", controller: "Controller") -> None:
    if signed_in(request, controller):
        return
    scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "basic" and controller.store["password"]:
        raise Refusal("the device's password is needed: sign in, or use Basic as admin", 401)
    try:
        user, _, guess = binascii.a2b_base64(encoded).decode().partition(":")
    except ValueError:
        user = guess = ""
    check_password(request, controller, guess if user == "admin" else "")


def check_password(request: "Any", controller: "Controller", guess: str) -> None:
    stored = controller.store["password"]
    if not stored:
        raise Refusal("no password is set yet: open the page and choose one", 401)
    guessers = request.app.logins.setdefault("guessers", {})
    group = sum(request.client_addr[0].encode()) % _GROUPS
    now = controller.uptime_s
    misses, next_try = guessers.get(group, (0, 0))
    if now < next_try:
        raise Refusal(f"too many wrong passwords: wait {next_try - now} s", 429)
    if guess and password.verify(guess, stored):
        guessers.pop(group, None)
        return
    misses = 1 if now > next_try + _FORGIVEN_AFTER_S else min(misses + 1, _FREE_GUESSES + 6)
    wait = 0 if misses < _FREE_GUESSES else min(2 << misses - _FREE_GUESSES, _LONGEST_WAIT_S)
    guessers[group] = (misses, now + wait)
    raise Refusal("wrong password", 401, "password")


def signed_in(request: "Any", controller: "Controller") -> bool:
    sessions = _sessions(request, controller)
    token = request.cookies.get(_cookie(controller))
    if token not in sessions or controller.uptime_s > sessions[token]:
        return False
    sessions[token] = controller.uptime_s + _SESSION_IDLE_S
    return True


def open_session(request: "Any", controller: "Controller") -> Response:
    sessions = _sessions(request, controller)
    if len(sessions) >= _SESSIONS:
        del sessions[min(sessions, key=lambda token: sessions[token])]
    token = binascii.hexlify(os.urandom(16)).decode()
    sessions[token] = controller.uptime_s + _SESSION_IDLE_S
    cookie = f"{_cookie(controller)}={token}; Path=/; HttpOnly; SameSite=Strict"
    reply: Any = {"signed_in": True}
    return Response(reply, 200, {"Set-Cookie": cookie})


def close_session(request: "Any", controller: "Controller") -> None:
    _sessions(request, controller).pop(request.cookies.get(_cookie(controller)), None)


def _cookie(controller: "Controller") -> str:
    # Cookies ignore the port, and port forwarding can put several controllers on one host.
    return "vacgauge-" + controller.hardware.serial


def _sessions(request: "Any", controller: "Controller") -> "dict[str, int]":
    """When each token expires. A new password ends all sessions."""
    logins = request.app.logins
    if logins.get("password") != controller.store["password"]:
        logins.update(password=controller.store["password"], sessions={})
    sessions: dict[str, int] = logins["sessions"]
    return sessions
