"""What an oscilloscope on the board would have shown, in microseconds of board time."""

from collections import deque
from typing import Any

LIMIT = 4096


class Record:
    def __init__(self) -> None:
        self._events: deque[dict[str, Any]] = deque(maxlen=LIMIT)

    def add(self, kind: str, us: int, **details: Any) -> None:
        self._events.append({"kind": kind, "us": us, **details})

    def take(self) -> list[dict[str, Any]]:
        events = sorted(self._events, key=lambda event: event["us"])
        self._events.clear()
        return events
