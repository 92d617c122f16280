"""The last ten minutes of each channel, one value a second. It also has the history saved."""

from array import array
from time import ticks_diff, ticks_ms

from micropython import const

from app import memory
from app.measure.reading import FAULT

if False:  # types only
    from app.measure.meter import Meter
    from app.system import System

SECONDS = const(600)
NO_VALUE = const(-0x8000)
_SHIFT = const(13)  # Levels in 16 bits, to 0.14 %.


class Trend:
    def __init__(self, meter: "Meter", system: "System") -> None:
        self.meter = meter
        self.system = system
        # A ring, in which the channels take turns.
        self.values = array("h", range(2 * SECONDS))
        self.seconds = 0  # since the start
        self.start: int | None = None  # the history's number for it, once that is known
        self._minute = 0
        self._saved_ms = ticks_ms()

    def add(self, keep_history: bool = True) -> None:
        """Call it once a second."""
        at = self.seconds % SECONDS * 2
        for channel in self.meter.channels:
            rounded = (channel.level >> _SHIFT - 1) + 1 >> 1
            self.values[at] = NO_VALUE if channel.status >= FAULT else rounded
            at += 1
        self.seconds += 1
        minute = self.system.uptime_s // 60
        # The interval goes on while a large job has the heap, and while seconds come in a burst
        # after a stall. The difference is negative once the last save is a week old.
        is_due = minute != self._minute and not 0 <= ticks_diff(ticks_ms(), self._saved_ms) < 500
        if keep_history and is_due and not memory.turn.locked():
            self._minute = minute
            try:
                from app.measure.history import save

                save(self)
            except (MemoryError, OSError):
                pass  # The next minute's record covers this one too.
            self._saved_ms = ticks_ms()
