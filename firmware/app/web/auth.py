"""Who may change things: the password, its throttle, browser sessions and the Origin check."""

import asyncio
import binascii

from micropython import const

from app.errors import Refusal

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.settings.store import Store
    from app.system import System
    from app.web.logins import Logins

SESSION_IDLE_S = const(3600)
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


async def check_login(request: "Any", store: "Store", system: "System", logins: "Logins") -> None:
    """For a change, which is all that prolongs a session."""
    if token := logins.token(request):
        logins.sessions[token] = system.uptime_s + SESSION_IDLE_S
        return
    scheme, _, encoded = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "basic" and store["password"]:
        raise Refusal("the device's password is needed: sign in, or use Basic as admin", 401)
    try:
        user, _, guess = binascii.a2b_base64(encoded).decode().partition(":")
    except ValueError:
        user = guess = ""
    await check_password(request, store, system, logins, guess if user == "admin" else "")


async def check_password(
    request: "Any", store: "Store", system: "System", logins: "Logins", guess: str
) -> None:
    from app import password

    stored = store["password"]
    if not stored:
        raise Refusal("no password is set yet: open the page and choose one", 401)
    group = sum(request.client_addr[0].encode()) % _GROUPS
    now = system.uptime_s
    misses, next_try = logins.guessers.get(group, (0, 0))
    if now < next_try:
        raise Refusal(f"too many wrong passwords: wait {next_try - now} s", 429)
    if guess and await hashed(password.hashing_like(stored, guess)) == stored:
        logins.guessers.pop(group, None)
        return
    misses = 1 if now > next_try + _FORGIVEN_AFTER_S else min(misses + 1, _FREE_GUESSES + 6)
    wait = 0 if misses < _FREE_GUESSES else min(2 << misses - _FREE_GUESSES, _LONGEST_WAIT_S)
    logins.guessers[group] = (misses, now + wait)
    raise Refusal("wrong password", 401, "password")


async def hashed(steps: "Iterator[str]") -> str:
    """The result of one of `app.password`'s hashings, with other tasks run between its steps."""
    for text in steps:
        if text:
            return text
        await asyncio.sleep_ms(0)
    return ""
