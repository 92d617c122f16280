"""When a setpoint relay closes and when it releases."""

from vacuum import level

MODES = ("below", "above", "off")
_HOLD_MS = 100
# A stall must not count as the condition holding: nobody was looking.
_LONGEST_STEP_MS = 20
# A limit on a table's row must equal that row, whichever machine rounded each of them.
_ROUNDING = 4


class RelayRule:
    """Releases at once; closes when its condition has held for 100 ms."""

    def __init__(self) -> None:
        self.closed = False
        self._held_ms = -1
        # 1 if it closes below its limits, -1 if above them, and 0 if it never does.
        self.sign = self._close_at = self._release_at = 0

    def configure(self, mode: str, first: "float | None", second: "float | None") -> None:
        """Take two limits in mbar, in either order. Only a change of mode releases by itself."""
        # "above" is "below" with every level negated.
        sign = (1, -1, 0)[MODES.index(mode)]
        levels = [sign * level.from_mbar(limit) for limit in (first, second) if limit]
        if not levels:
            sign = 0
        if sign != self.sign:
            self.release()
        self.sign = sign
        if sign:
            close_at, release_at = min(levels), max(levels)
            if close_at == release_at:
                release_at += sign * level.from_mbar(1 + sign / 10)
            self._close_at, self._release_at = close_at + _ROUNDING, release_at - _ROUNDING

    def take_over(self, other: "RelayRule") -> None:
        """Go on where a rule with other limits left off, unless that had another mode."""
        if other.sign == self.sign:
            self.closed, self._held_ms = other.closed, other._held_ms

    def release(self) -> None:
        self.closed = False
        self._held_ms = -1

    def update(self, reading: int, elapsed_ms: int) -> None:
        """Take the level of a good reading. Allocates nothing."""
        reading *= self.sign
        if reading >= self._release_at or not self.sign:
            self.closed, self._held_ms = False, -1
        elif reading > self._close_at:
            self._held_ms = -1
        elif self._held_ms < 0:
            self._held_ms = 0
        elif not self.closed:
            self._held_ms += min(elapsed_ms, _LONGEST_STEP_MS)
            self.closed = self._held_ms >= _HOLD_MS
