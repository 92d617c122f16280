"""What is wrong now, and what went wrong before. `app.event_log` keeps it in flash."""

from array import array

from app.transient import borrowed

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.system import System

# The codes are numbered for good; `app.event_codes` has their words.
# Warnings: code n is bit n - 1 of `warnings`.
SETTINGS_RESTORED = 1
SETTINGS_LOST = 2
SETTINGS_NEWER = 3
ROLLBACK = 4
WIFI_LOST = 5
SERVICE_CRASHED = 6
LINE_REVERTED = 7
# Errors: code n is bit n - 17 of `errors`.
HEAD1_FAULT = 17
HEAD2_FAULT = 18
CONVERTER_FAULT = 19
TABLE_DAMAGED = 20
SAVE_FAILED = 21
SAMPLES_STALE = 22
# Notices, which are only logged.
RESET = 33
CRASH = 34
UPDATED = 35
CREDENTIALS_CLEARED = 36
FACTORY_RESET = 37
CALIBRATED = 38
CODES = 48

MAX_WAITING = 8
# A flapping fault must not wear the flash: a burst of writes, then one every ten minutes.
_BURST = 12
_SECONDS_PER_WRITE = 600
_SAVE_TIME_EVERY_S = 3600


class Events:
    """`add` and `set` are safe in callbacks; the rest is for tasks."""

    def __init__(self, folder: str, system: "System") -> None:
        self.path = folder + "/events"
        self.warnings = 0
        self.errors = 0
        self.counts = array("H", bytes(2 * CODES))  # by code; they stop at 65535
        self.operating_s = 0
        # [operating_s, code, repeats, detail], oldest first, not yet in flash.
        self.waiting: list[list[Any]] = []
        self._hold = system.hold
        self._writes_left = _BURST
        with borrowed("app.event_log") as log:
            log.load(self)

    def add(self, code: int, detail: str = "") -> None:
        if self.counts[code] < 0xFFFF:
            self.counts[code] += 1
        for entry in self.waiting:
            if entry[1] == code and entry[3] == detail:
                entry[0] = self.operating_s
                entry[2] += 1
                return
        if len(self.waiting) < MAX_WAITING:
            self.waiting.append([self.operating_s, code, 1, detail])

    def set(self, code: int, active: bool, detail: str = "") -> None:
        """Raise or clear a warning or error. It is logged when it begins."""
        bit = 1 << ((code - 1) & 15)
        before = self.errors if code > 16 else self.warnings
        after = before | bit if active else before & ~bit
        if code > 16:
            self.errors = after
        else:
            self.warnings = after
        if after > before:
            self.add(code, detail)

    def entries(self) -> "Iterator[list[Any]]":
        """[operating_s, code, repeats, detail] of each logged event, newest first."""
        with borrowed("app.event_log") as log:
            return log.entries(self, self.waiting)  # type: ignore[no-any-return]

    def count_second(self) -> None:
        self.operating_s += 1
        if self.operating_s % _SECONDS_PER_WRITE == 0:
            self._writes_left = min(self._writes_left + 1, _BURST)
        if self.operating_s % _SAVE_TIME_EVERY_S == 0:
            self.save()

    def save_if_due(self) -> None:
        if self.waiting and self._writes_left:
            self._writes_left -= 1
            self.save()

    def save(self) -> None:
        saving, self.waiting = self.waiting, []
        try:
            with borrowed("app.event_log") as log, self._hold:
                log.save(self, saving)
        except (OSError, MemoryError):
            # The log is never a reason to stop measuring.
            self.waiting = (saving + self.waiting)[:MAX_WAITING]
