"""The device password, stored as "sha256$rounds$salt$digest". Runs on CPython too."""

import hashlib
import os
from binascii import hexlify

from app.errors import Refusal

MAX_BYTES = 64
_ROUNDS = 500


def make(password: object) -> str:
    """The text to store for a new password."""
    if not isinstance(password, str) or not 0 < len(password.encode()) <= MAX_BYTES:
        raise Refusal(f"password accepts text of 1 to {MAX_BYTES} bytes", key="password")
    return _stored_form(password, _ROUNDS, hexlify(os.urandom(8)).decode())


def verify(password: str, stored: str) -> bool:
    parts = stored.split("$")
    if len(parts) != 4 or not parts[1].isdigit():
        return False
    return _stored_form(password, int(parts[1]), parts[2]) == stored


def _stored_form(password: str, rounds: int, salt: str) -> str:
    digest = (salt + password).encode()
    for _ in range(rounds):
        digest = hashlib.sha256(digest).digest()
    return f"sha256${rounds}${salt}${hexlify(digest).decode()}"
