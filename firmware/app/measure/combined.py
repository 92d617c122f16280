"""One pressure from two heads: a fine one for low pressures, and a rough one for high."""

from app.measure.reading import FAULT, OK, OVER, UNBOUNDED, UNDER, Reading
from vacuum.kernel import multiply

_COARSE = 9  # Levels are squared without this many bits, which keeps the product small.
_OCTAVE = 1 << 22


class Combined(Reading):
    def __init__(self, fine: Reading, rough: Reading, start: int, end: int) -> None:
        """The heads hand over between the levels `start` and `end`, at most two octaves apart."""
        super().__init__()
        self._fine = fine
        self._rough = rough
        self._start = start
        self._end = end

    def has_overlap(self) -> bool:
        return self._start < self._end

    def follow(self, elapsed_ms: int) -> None:
        self.update()
        self.tell(elapsed_ms >> 1)  # Both heads call, in turn.

    def update(self) -> None:
        fine, rough = self._fine, self._rough
        if not self.has_overlap():
            self.blank(FAULT)
        elif fine.status == OVER and rough.status not in (OK, OVER):
            self.blank(FAULT)  # Neither can tell how high it is.
        elif fine.least == -UNBOUNDED and fine.most == UNBOUNDED:
            self._copy(rough)
        elif rough.status >= FAULT:
            self._copy(fine)
        else:
            self._blend(fine, rough)

    def _blend(self, fine: Reading, rough: Reading) -> None:
        level = self._between(fine.level, self._start if rough.status == UNDER else rough.level)
        if level == fine.level and rough.level < self._end:
            self._copy(fine)
        elif level == rough.level:
            self._copy(rough)
        else:
            self.status, self.exact = OK, b""
            self.level = level
            # What either head is unsure of, such as a gas factor, the blend is unsure of too.
            self.least = level + min(rough.least - rough.level, 0) * (rough.status == OK)
            self.most = level + max(rough.most - rough.level, 0)

    def _between(self, fine: int, rough: int) -> int:
        """Never falls when either rises, however much the two disagree."""
        if rough >= self._end:
            return rough
        # Each head counts for its own side of the overlap. The rough one's drift at the bottom of
        # its range counts for nothing, once the fine one is well below it.
        level = fine - self._excess(fine)
        level += min(self._excess(rough), max(fine - self._start + _OCTAVE, 0))
        # From the middle of the overlap up, the rough one overrules a fine one that reads low.
        past_middle = 2 * rough - self._start - self._end >> _COARSE
        if past_middle > 0 and rough > level:
            share = (past_middle << 15) // self._width() << 9
            level += multiply(rough - level, share)
        return level

    def _excess(self, level: int) -> int:
        """How far a level lies above the middle of the overlap, with the corner rounded."""
        if level >= self._end:
            return level - (self._start + self._end >> 1)
        inside = max(level - self._start, 0) >> _COARSE
        return inside * inside // self._width() << _COARSE - 1

    def _width(self) -> int:
        return max(self._end - self._start >> _COARSE, 1)

    def _copy(self, source: Reading) -> None:
        self.status = min(source.status, FAULT)
        self.level, self.exact = source.level, source.exact
        self.least, self.most = source.least, source.most
