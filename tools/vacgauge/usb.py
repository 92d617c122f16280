"""Follows a board's serial port. An ESP32-S3 takes it away at a reset, and may rename it."""

import os
import time
from collections.abc import Iterator

from serial.tools import list_ports

RETURN_S = 15.0
_ESPRESSIF = 0x303A
_POLL_S = 0.2


class Port:
    def __init__(self, name: str) -> None:
        self.name = name
        present = _chips_own_ports()
        self._others = present - {name, os.path.realpath(name)}
        # A USB bridge, a network port and the virtual board's port keep their names.
        self.is_chips_own = self._others != present

    def current(self) -> str:
        """The name that it has now. Another board's is never taken for it."""
        if self.is_chips_own and len(ours := _chips_own_ports() - self._others) == 1:
            self.name = ours.pop()
        return self.name

    def tries(self, seconds: float | None = None) -> Iterator[str]:
        """The name to try, again and again until the time is up."""
        deadline = time.monotonic() + (RETURN_S if seconds is None else seconds)
        while True:
            yield self.current()
            if time.monotonic() > deadline:
                return
            time.sleep(_POLL_S)


def _chips_own_ports() -> set[str]:
    return {port.device for port in list_ports.comports() if port.vid == _ESPRESSIF}
