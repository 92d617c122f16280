"""The device password, stored as "sha256$rounds$salt$digest". Runs on CPython too.

A hashing goes in steps, so that the device can do other work in between: it yields "" after each,
and last of all the text to store or compare.
"""

import hashlib
import os
from binascii import hexlify

from app.errors import Refusal

if False:  # types only
    from collections.abc import Iterator

MAX_BYTES = 64
_ROUNDS = 500
_ROUNDS_PER_STEP = 50


def make(password: object) -> str:
    """The text to store for a new password, all at once."""
    return "".join(hashing_anew(password))


def verify(guess: str, stored: str) -> bool:
    """All at once."""
    return bool(stored) and "".join(hashing_like(stored, guess)) == stored


def hashing_anew(password: object) -> "Iterator[str]":
    if not isinstance(password, str) or not 0 < len(password.encode()) <= MAX_BYTES:
        raise Refusal(f"password accepts text of 1 to {MAX_BYTES} bytes", key="password")
    return _hashing(password, _ROUNDS, hexlify(os.urandom(8)).decode())


def hashing_like(stored: str, guess: str) -> "Iterator[str]":
    """Ends in `stored` if the guess is right."""
    parts = stored.split("$")
    if len(parts) == 4 and parts[1].isdigit():
        yield from _hashing(guess, int(parts[1]), parts[2])


def _hashing(password: str, rounds: int, salt: str) -> "Iterator[str]":
    digest = (salt + password).encode()
    for done in range(rounds):
        if done % _ROUNDS_PER_STEP == 0:
            yield ""
        digest = hashlib.sha256(digest).digest()
    yield f"sha256${rounds}${salt}${hexlify(digest).decode()}"
