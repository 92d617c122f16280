"""One head: from the converter's microvolts to a reading.

Functions on the path of a sample are kept short. MicroPython takes a frame of more than eleven
words from the heap, and searching a fragmented heap costs more than the arithmetic.
"""

from app.measure.reading import FAULT, OK, OVER, UNBOUNDED, UNDER, Reading
from vacuum.kernel import level_at, multiply, smoothed

if False:  # types only
    from collections.abc import Sequence

    from app.settings.gauge import Gauge

# A head that is being plugged in sweeps through its range. Filtered, that would linger as a
# false vacuum for long enough to close a relay.
_UNFILTERED_MS = 100
_LONGEST_STEP_MS = 20


class Scale:
    """The integers that a channel measures with. `app.measure.setup` works them out."""

    gauge: "Gauge | None"
    range_code: int  # of the converter
    step: int  # of the converter, at the head
    divider: int
    filter_ms: int
    # Signals at the head, before calibration. Between these two it works:
    floor: int
    ceiling: int
    # These are all that the converter can read:
    readable: "tuple[int, int]"
    # Below this a cold cathode may have gone out, which no filter must hide:
    unlit_below: int
    is_calibrated: bool
    gain: int
    offset: int
    signals: "Sequence[int]"
    levels: "Sequence[int]"
    last: int
    bottom: int  # the first and the last of `levels`
    top: int
    # Between these levels the head is not saturated, allowing for the converter's steps:
    clear_above: int
    clear_below: int
    # A calibrated signal, times `sign`, is in range between these:
    sign: int
    under_below: int
    over_above: int
    bottom_proves_vacuum: bool
    gas: int
    unit: int
    exact_bottom: bytes  # for `Reading.exact`
    exact_top: bytes


class Channel(Reading):
    scale: Scale

    def __init__(self) -> None:
        super().__init__()
        self.input: int | None = None  # at the converter
        self.signal = 0  # at the head, unfiltered
        self.sensed = FAULT  # while it gives no number: the status by the signal alone
        self.veto = OK  # While the head is off or starting, the status that it has instead.
        self.starting = self.calibrating = False
        self.dead = False  # Its fault is in the log.
        self.good_ms = 0
        self._filtered = 0  # in sixteenths

    def take(self, microvolts: "int | None", elapsed_ms: int) -> None:
        """Act on a sample, or on None when there is none to be had. Allocates nothing."""
        self.input = microvolts
        scale = self.scale
        if microvolts is None:
            return self._withhold(FAULT)
        signal = self.signal = multiply(microvolts, scale.divider)
        if not scale.floor < signal < scale.ceiling:
            return self._withhold(FAULT)
        if self.good_ms < _UNFILTERED_MS or signal < scale.unlit_below:
            self._pass_unfiltered(elapsed_ms)
        else:
            self._filtered = smoothed(self._filtered, signal, elapsed_ms, scale.filter_ms)
        signal = self._filtered >> 4
        if scale.is_calibrated:
            signal = multiply(signal, scale.gain) + scale.offset
        indicated = level_at(scale.signals, scale.levels, scale.last, signal)
        self.least = self.most = self.level = indicated
        self.status, self.exact = OK, b""
        if scale.gas:
            self._correct_for_gas(indicated)
        if not scale.clear_above < indicated < scale.clear_below:
            self._mark_end(indicated, signal)
        if self.veto:
            self._withhold(self.status)

    def microvolts(self) -> "int | None":
        """The head's output before calibration, filtered while it gives a number."""
        if self.input is None:
            return None
        return self._filtered >> 4 if self.status < FAULT else self.signal

    def volts(self) -> "float | None":
        microvolts = self.microvolts()
        return None if microvolts is None else round(microvolts / 10) / 1e5

    def _withhold(self, sensed: int) -> None:
        self.sensed = sensed
        self.good_ms = 0
        self.blank(self.veto or FAULT)

    def _pass_unfiltered(self, elapsed_ms: int) -> None:
        self._filtered = self.signal << 4
        self.good_ms += min(elapsed_ms, _LONGEST_STEP_MS)
        if self.signal < self.scale.unlit_below:
            self.good_ms = 0

    def _correct_for_gas(self, indicated: int) -> None:
        self.least = self.most = self.level = indicated + self.scale.gas
        if indicated > 0:  # A gas factor holds only up to 1 mbar, which is level 0.
            self.least = min(indicated, self.level)
            self.most = max(indicated, self.level)

    def _mark_end(self, indicated: int, signal: int) -> None:
        """A signal at an end counts as in range, but a saturated head gives it too."""
        scale = self.scale
        signal *= scale.sign
        if indicated >= scale.clear_below:
            self.most = UNBOUNDED
            if indicated == scale.top:
                self.exact = scale.exact_top
            if signal > scale.over_above:
                self.status = OVER
            return
        self.least = -UNBOUNDED
        if not scale.bottom_proves_vacuum:
            self.most = UNBOUNDED
        if indicated == scale.bottom:
            self.exact = scale.exact_bottom
        if signal < scale.under_below:
            self.status = UNDER
