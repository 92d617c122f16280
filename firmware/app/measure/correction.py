"""The gain and offset that make one signal read as it should. Signals are in microvolts."""

from app.errors import Refusal
from app.measure.calibration_reasons import IMPLAUSIBLE, OUT_OF_RANGE
from vacuum import level
from vacuum.kernel import level_at

if False:  # types only
    from app.settings.gauge import Gauge

    Line = tuple[float, float]  # gain and offset

_ATMOSPHERE_MBAR = 1013.25
_NEAR_ATMOSPHERE_MBAR = 900
# As shares of the signal's span. A head with its own electronics is off by a little, but a bare
# sensor may be off by a lot.
_SHIFT = 0.05
_BARE_SHIFT = 0.35
# How many times its own size a correction may move another reading, in log pressure. At an end
# of the range a head is built to be adjusted, so more is allowed there.
_SPREAD = 3
_SPREAD_AT_END = 5
_PERCENT = 60_211  # in levels; so much is always allowed
_PROBES = 32


def ends(gauge: "Gauge") -> "tuple[int, int]":
    """The signals at full vacuum and at the top of the range."""
    return gauge.signals[0] if gauge.zero is None else gauge.zero, gauge.signals[-1]


def signal_at_atmosphere(gauge: "Gauge") -> float:
    highest = gauge.range()[1]
    if highest < _NEAR_ATMOSPHERE_MBAR:
        message = (
            f"This gauge ends at {highest:g} mbar, below atmosphere; match a reference instead"
        )
        raise Refusal(message, 409, None, OUT_OF_RANGE)
    if gauge.proportional and highest < _ATMOSPHERE_MBAR:
        vacuum, top = ends(gauge)  # A manometer's signal goes on past its full scale.
        return vacuum + (top - vacuum) * _ATMOSPHERE_MBAR / highest
    return signal_at(gauge, _ATMOSPHERE_MBAR)


def signal_at(gauge: "Gauge", mbar: float) -> float:
    """The range's end outside the range."""
    signals, levels, wanted = gauge.signals, gauge.levels, level.from_mbar(mbar)
    index = 1
    while index < len(levels) - 1 and levels[index] < wanted:
        index += 1
    share = (wanted - levels[index - 1]) / (levels[index] - levels[index - 1] or 1)
    return signals[index - 1] + (signals[index] - signals[index - 1]) * min(max(share, 0), 1)


def fit(gauge: "Gauge", signal: float, target: float, old: "Line", in_between: bool) -> "Line":
    """Move `signal` to `target`, and leave an end of the range where it is. Raises Refusal."""
    vacuum, top = ends(gauge)
    if gauge.proportional and target == vacuum:
        line = old[0], target - signal * old[0]  # A manometer's zero drifts; its span does not.
        _check_plausible(gauge, line, signal, target)
        return line
    far, near = (vacuum, top) if (target - vacuum) / (top - vacuum) > 0.5 else (top, vacuum)
    line = _through(signal, target, vacuum if gauge.proportional else far, old)
    _check_plausible(gauge, line, signal, target)
    own = abs(_level(gauge, target) - _level(gauge, signal * old[0] + old[1]))
    allowed = own * (_SPREAD if in_between else _SPREAD_AT_END) + _PERCENT
    worst = _largest_shift(gauge, old, line)
    if worst <= allowed:
        return line
    other = _through(signal, target, near, old)
    if in_between and _is_plausible(gauge, other) and _largest_shift(gauge, old, other) <= allowed:
        return other
    raise Refusal(
        f"Correcting this reading by {_percent(own)} would move others by {_percent(worst)}, "
        "because the head's curve is flat there. Calibrate at full vacuum or at atmosphere, "
        "or upload a table",
        409,
        None,
        IMPLAUSIBLE,
    )


def _through(signal: float, target: float, fixed: int, old: "Line") -> "Line":
    distance = signal - (fixed - old[1]) / old[0]
    gain = (target - fixed) / distance if distance else 0
    return gain, target - signal * gain


def _is_plausible(gauge: "Gauge", line: "Line") -> bool:
    """Judged against the factory line, so that small steps cannot add up to a large error."""
    gain, offset = line
    vacuum, top = ends(gauge)
    allowed = abs(top - vacuum) * (_SHIFT if gauge.alive else _BARE_SHIFT)
    if gain <= 0 or abs(offset) > 5e6:
        return False
    return all(abs((end - offset) / gain - end) <= allowed for end in (vacuum, top))


def _check_plausible(gauge: "Gauge", line: "Line", signal: float, target: float) -> None:
    if not _is_plausible(gauge, line):
        message = (
            f"The head gives {signal / 1e6:.3f} V where about {target / 1e6:.3f} V is expected. "
            "Check the pressure, the gauge type and the divider"
        )
        raise Refusal(message, 409, None, IMPLAUSIBLE)


def _largest_shift(gauge: "Gauge", old: "Line", new: "Line") -> int:
    """By how many levels the new line moves a reading, at the curve's points and between them."""
    signals, levels, last = gauge.signals, gauge.levels, len(gauge.levels) - 1
    probes = [signals[at] for at in range(0, last + 1, last // _PROBES + 1)]
    probes += [signals[0] + (signals[last] - signals[0]) * at // _PROBES for at in range(_PROBES)]
    largest = 0
    for before in probes:
        after = round((before - old[1]) / old[0] * new[0] + new[1])
        shift = level_at(signals, levels, last, after) - level_at(signals, levels, last, before)
        largest = max(largest, abs(shift))
    return largest


def _level(gauge: "Gauge", signal: float) -> float:
    """Beyond an end the curve goes on straight, so that a correction has a size there too."""
    signals, levels, last = gauge.signals, gauge.levels, len(gauge.levels) - 1
    for end, inner in ((0, 1), (last, last - 1)):
        beyond = (signal - signals[end]) / (signals[end] - signals[inner])
        if beyond > 0:
            return levels[end] + beyond * (levels[end] - levels[inner])
    return level_at(signals, levels, last, round(signal))


def _percent(levels: float) -> str:
    octaves = levels / level.OCTAVE
    return "more than ten times" if octaves > 3.33 else f"{100 * (2**octaves - 1):.0f} %"
