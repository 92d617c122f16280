"""The one kind of reading from which everything takes a pressure."""

from vacuum import level
from vacuum.kernel import write_level

if False:  # types only
    from typing import Protocol

    class Follower(Protocol):
        def follow(self, elapsed_ms: int) -> None: ...


OK = 0
UNDER = 1
OVER = 2
# From here on, a reading has no number.
FAULT = 3
OFF = 4
STATUS_NAMES = ("ok", "under", "over", "fault", "off")

UNBOUNDED = 1 << 29  # a level beyond every pressure
NAN = b"\x7f\xc0\x00\x00"


class Reading:
    """Its `level` is what is shown. The true pressure lies between `least` and `most`.

    Whatever switches an output goes by those two. So over range, under range and a fault need no
    case of their own there: what the head cannot vouch for is left unbounded.
    """

    def __init__(self) -> None:
        self.followers: tuple[Follower, ...] = ()
        self.level = 0
        self.unit = 0  # from a level in mbar to one in the selected unit
        # At a range's end, its exact float in the unit and then in mbar, so that 1000 is not sent
        # as 999.999. Without a number, NaN twice. Else empty.
        self.exact = b""
        self.forget_extremes()
        self.blank(FAULT)

    def blank(self, status: int) -> None:
        self.status = status
        self.least, self.most = -UNBOUNDED, UNBOUNDED
        self.exact = b"\x7f\xc0\x00\x00\x7f\xc0\x00\x00"

    def forget_extremes(self) -> None:
        self.lowest, self.highest = UNBOUNDED, -UNBOUNDED

    def tell(self, elapsed_ms: int) -> None:
        """Pass a new value on. Allocates nothing."""
        if self.status < FAULT:
            if self.level < self.lowest:
                self.lowest = self.level
            if self.level > self.highest:
                self.highest = self.level
        for follower in self.followers:
            follower.follow(elapsed_ms)

    def write(self, buffer: bytearray, at: int, in_mbar: bool = False) -> None:
        """The pressure as a big-endian float. Allocates nothing."""
        exact = self.exact
        if not exact:
            write_level(buffer, at, self.level if in_mbar else self.level + self.unit)
            return
        # No loop: a callback can run at any jump, and must not see half of a value.
        start = 4 * in_mbar
        buffer[at] = exact[start]
        buffer[at + 1] = exact[start + 1]
        buffer[at + 2] = exact[start + 2]
        buffer[at + 3] = exact[start + 3]

    def mbar(self) -> "float | None":
        status, its_level = self.status, self.level
        return level.to_mbar(its_level) if status < FAULT else None

    def in_unit(self) -> "float | None":
        status, its_level = self.status, self.level + self.unit
        return level.to_mbar(its_level) if status < FAULT else None
