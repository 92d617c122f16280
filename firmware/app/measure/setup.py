"""Turns a channel's settings into the integers that it measures with."""

import struct

from app.measure.channel import Scale
from app.measure.reading import UNBOUNDED
from vacuum import level, units
from vacuum.fixed import ONE
from vacuum.kernel import level_at

if False:  # types only
    from app.measure.channel import Channel
    from app.measure.combined import Combined
    from app.measure.meter import Converter
    from app.settings.gauge import Gauge, Getter

# Microvolts. Every product of a signal stays a small integer within these.
_LOWEST, _HIGHEST = -2e6, 17e6
_SHOWN_WITHOUT_GAUGE = 10.5e6
# An open lead can be told from a bare sensor's lowest signal if that is at least this.
_CLEAR_OF_ZERO = 50e3
# A head whose range starts this high has electronics, and sends its errors just below the range.
_LIVE_ZERO = 500e3


def scale_for(get: "Getter", prefix: str, gauge: "Gauge | None", converter: "Converter") -> Scale:
    scale = Scale()
    scale.gauge = gauge
    divider, gain = get(prefix + "divider"), get(prefix + "cal_gain")
    offset = get(prefix + "cal_offset") * 1e6
    scale.divider, scale.gain, scale.offset = round(divider * ONE), round(gain * ONE), round(offset)
    scale.is_calibrated = (gain, offset) != (1, 0)
    scale.filter_ms = get(prefix + "filter_ms")
    scale.unit = -level.from_mbar(units.mbar_per(get("unit")))

    low, high = _band(get, prefix, gauge, gain, offset) if gauge else (0, _SHOWN_WITHOUT_GAUGE)
    per_volt = divider * 1e6
    scale.range_code, floor, ceiling, step = converter.range_for(max(high, -low) / per_volt)
    # A signal that the converter clips is not known, so it is a fault too.
    floor, ceiling = max(floor * per_volt, _LOWEST), min(ceiling * per_volt, _HIGHEST)
    scale.readable = round(floor), round(ceiling)
    scale.step = round(step * per_volt)
    scale.floor = scale.ceiling = 0
    if gauge:
        scale.floor, scale.ceiling = round(max(low, floor)), round(min(high, ceiling))
        _set_range(scale, gauge, gain)
        _set_ends(scale, gauge, get(prefix + "gas_factor"), get("unit"))
        # A table does not tell its kind of head, but one that has to be switched is taken for this.
        is_switched = get(prefix + "enable") != "always"
        is_cathode = gauge.kind == "cold-cathode" or (is_switched and not gauge.kind)
        scale.bottom_proves_vacuum = not is_cathode or get(prefix + "trust_under_range")
        unlit = (gauge.signals[0] - offset) / gain + 2 * scale.step
        scale.unlit_below = round(unlit) if is_cathode else -UNBOUNDED
    return scale


def combine(channels: "list[Channel]", scales: "list[Scale]", crossover: float) -> "Combined":
    """The heads hand over from half the crossover to twice it, as far as both can read that."""
    from app.measure.combined import Combined

    middle = level.from_mbar(crossover)
    start, end = middle - level.OCTAVE, middle + level.OCTAVE
    first, second = scales
    if first.gauge and second.gauge:
        start = max(start, first.bottom + first.gas, second.bottom + second.gas)
        end = min(end, first.top + first.gas, second.top + second.gas)
        fine = int((second.bottom, second.top) < (first.bottom, first.top))
    else:
        # The head that is left is the fine one, unless most of its range is above the crossover.
        left = int(not first.gauge)
        is_rough = scales[left].gauge and scales[left].top + scales[left].bottom > 2 * middle
        fine = 1 - left if is_rough else left
    combined = Combined(channels[fine], channels[1 - fine], start, end)
    combined.unit = first.unit
    return combined


def _band(
    get: "Getter", prefix: str, gauge: "Gauge", gain: float, offset: float
) -> "tuple[float, float]":
    """The signals between which the head gives a pressure, before calibration."""
    low, high = gauge.alive or _guessed_band(gauge, gain, offset)
    below, above = get(prefix + "fault_below"), get(prefix + "fault_above")
    return low if below is None else below * 1e6, high if above is None else above * 1e6


def _guessed_band(gauge: "Gauge", gain: float, offset: float) -> "tuple[float, float]":
    known = [gauge.signals[0], gauge.signals[-1]]
    if gauge.zero is not None:
        known.append(gauge.zero)
    low, high = (min(known) - offset) / gain, (max(known) - offset) / gain
    margin = max((high - low) / 8, 10e3)
    if low >= _LIVE_ZERO:
        return max(low / 2, low - margin / 2), high + margin
    return low / 2 if low >= _CLEAR_OF_ZERO else low - margin, high + margin


def _set_range(scale: Scale, gauge: "Gauge", gain: float) -> None:
    scale.signals, scale.levels, scale.last = gauge.signals, gauge.levels, len(gauge.levels) - 1
    scale.bottom, scale.top = gauge.levels[0], gauge.levels[-1]
    first, last = gauge.signals[0], gauge.signals[-1]
    sign = scale.sign = 1 if last > first else -1
    # A signal exactly at an end may be converted to the step on either side of it.
    margin = round(scale.step * gain * 1.5)
    scale.under_below, scale.over_above = sign * first - margin, sign * last + margin
    scale.clear_above = level_at(scale.signals, scale.levels, scale.last, first + sign * margin)
    scale.clear_below = level_at(scale.signals, scale.levels, scale.last, last - sign * margin)


def _set_ends(scale: Scale, gauge: "Gauge", gas_factor: float, unit: str) -> None:
    scale.gas = level.from_mbar(gas_factor)
    scale.exact_bottom, scale.exact_top = (
        struct.pack(
            ">2f",
            level.rounded(end * gas_factor / units.mbar_per(unit)),
            level.rounded(end * gas_factor),
        )
        for end in gauge.range()
    )
