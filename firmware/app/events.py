"""What is wrong now, and what went wrong before. `app.event_log` keeps it in flash."""

from array import array

from micropython import const

from app.event_codes import CODES, ENDED, RELAY_SWITCHED

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.system import System

_MAX_WAITING = const(12)
# Each code may cause so many writes an hour, so that one that flaps neither wears the flash nor
# holds up another. Beyond that, its entries go with the next regular write.
_WRITES_PER_CODE = const(4)
_REGULAR_WRITE_S = const(600)
_HOUR_S = const(3600)
_RETRY_S = const(2)


class Events:
    """`add` and `set` are safe in callbacks; the rest is for tasks."""

    def __init__(self, folder: str, system: "System") -> None:
        from app import event_log

        self.path = folder + "/events"
        self.system = system
        self.warnings = self.errors = self.operating_s = 0
        self.stamp = 0  # changes with the log
        self._write_at_s = 0  # the operating time at which a write is due; 0 if none is
        self.counts = array("H", bytes(2 * CODES))  # by code; they stop at 65535
        self._writes = bytearray(CODES)  # that each code has caused in this hour
        self._waiting: list[list[Any]] = []  # [stamp, operating_s, code, repeats, detail]
        event_log.load(self)
        # A second of its own sets this run's entries apart from those of the last.
        self.started_s = self.operating_s = self.operating_s + 1

    def holds(self, code: int) -> int:
        """1 while that warning or error is raised, else 0."""
        return (self.errors if code > 16 else self.warnings) >> (code - 1 & 15) & 1

    def set(self, code: int, active: bool, detail: str = "") -> None:
        """Raise or clear a warning or an error. Its beginning and its end are logged."""
        if self.holds(code) == bool(active):
            return
        bit = 1 << (code - 1 & 15)
        raised = bit if active else 0
        # No branch between reading the bits and writing them back: a callback could run there.
        if code > 16:
            self.errors = self.errors & ~bit | raised
        else:
            self.warnings = self.warnings & ~bit | raised
        self.add(code if active else code + ENDED, detail if active else "")

    def add(self, code: int, detail: str = "") -> None:
        if code < CODES and self.counts[code] < 0xFFFF:
            self.counts[code] += 1
        self.stamp = self.stamp + 1 & 0xFFFFFFF
        if self._is_urgent(code) and not 0 < self._write_at_s <= self.operating_s:
            self._write_at_s = self.operating_s
        elif not self._write_at_s:
            self._write_at_s = self.operating_s + _REGULAR_WRITE_S
        try:
            self._queue([self.stamp, self.operating_s, code, 1, detail])
        except MemoryError:
            pass  # It has been counted.

    def _is_urgent(self, code: int) -> bool:
        return code != RELAY_SWITCHED and self._writes[code % ENDED] < _WRITES_PER_CODE

    def _queue(self, new: "list[Any]") -> None:
        """Entries are changed in place, since a callback may do the same halfway through."""
        spare = None
        for entry in self._waiting:
            if entry[2] == new[2] and entry[4] == new[4]:
                entry[0], entry[1] = max(entry[0], new[0]), max(entry[1], new[1])
                entry[3] += new[3]
                return
            if not self._is_urgent(entry[2]) and (not spare or spare[2] != RELAY_SWITCHED):
                spare = entry
        if len(self._waiting) < _MAX_WAITING:
            self._waiting.append(new)
        elif spare and new[2] != RELAY_SWITCHED:
            spare[:] = new

    def entries(self) -> "Iterator[list[Any]]":
        """[operating_s, code, repeats, detail, Unix time or None] of each, newest first."""
        from app import event_log

        return event_log.entries(self, self._waiting)

    def notice_clock(self) -> None:
        """The entries since the start have a time now."""
        self.stamp += 1
        if not self._writes[0]:
            self._writes[0] = 1
            self._write_at_s = self.operating_s

    def count_second(self) -> None:
        self.operating_s += 1
        if self.operating_s % _HOUR_S == 0:
            self._write_at_s = self.operating_s
            self._writes = bytearray(CODES)

    def save_if_due(self) -> None:
        if 0 < self._write_at_s <= self.operating_s:
            self.save()

    def save(self) -> None:
        saving, self._waiting, self._write_at_s = self._waiting, [], 0
        # The log is never a reason to stop measuring, so what fails is tried again later.
        try:
            from app import event_log

            event_log.save(self, saving)
        except MemoryError:
            self._take_back(saving, _RETRY_S)
            return
        except OSError:
            self._take_back(saving, _REGULAR_WRITE_S)
        for entry in saving:
            if self._is_urgent(entry[2]):
                self._writes[entry[2] % ENDED] += 1

    def _take_back(self, entries: "list[list[Any]]", for_s: int) -> None:
        self._write_at_s = self.operating_s + for_s
        newer, self._waiting = self._waiting, entries
        for entry in newer:
            self._queue(entry)
