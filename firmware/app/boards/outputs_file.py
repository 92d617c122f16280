"""/data/outputs, from which the launcher releases the outputs, since it cannot read the settings.

Line 1  Pins to drive low. Release 1.0.0 writes no more, and its launcher gets no further.
Line 2  JSON: pins to drive high, SCL, SDA, and I2C messages, each an address and its bytes.
Line 3  JSON: the wiring settings that differ from their defaults, should the settings get lost.
"""

import json

from app import files

if False:  # types only
    from typing import Any

_PATH = files.DATA + "/outputs"


class Release:
    """What makes every output safe."""

    def __init__(self) -> None:
        self.low: list[int] = []
        self.high: list[int] = []
        self.messages: list[list[int]] = []

    def send(self, address: int, message: "bytes | bytearray") -> None:
        self.messages.append([address] + list(message))

    def save(self, wiring: "dict[str, Any]", defaults: "dict[str, Any]") -> bool:
        """False if the flash does not take it."""
        text = " ".join(str(pin) for pin in self.low)
        # Pairs in order, so that the same wiring gives the same bytes and needs no write.
        changed = [[key, wiring[key]] for key in sorted(wiring) if wiring[key] != defaults[key]]
        if changed:
            others = [self.high, wiring["pins.scl"], wiring["pins.sda"], self.messages]
            text += f"\n{json.dumps(others)}\n{json.dumps(changed)}"
        if files.read(_PATH) != text.encode():
            try:
                files.write(_PATH, text.encode())
            except OSError:
                return False
        return True


def last_wiring() -> "dict[str, Any]":
    """What differed from the defaults at the last start."""
    try:
        return dict(json.loads((files.read(_PATH) or b"").split(b"\n")[2]))
    except (IndexError, TypeError, ValueError):
        return {}
