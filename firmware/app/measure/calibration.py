"""Calibration from the live signal, for the page and for Modbus alike.

Calibrated volts = head volts * gain + offset. `app.measure.correction` works those two out.
"""

import asyncio

from app.errors import Refusal
from app.event_codes import CALIBRATED
from app.measure import calibration_reasons as reasons
from app.measure.reading import FAULT
from vacuum import units

if False:  # types only
    from app.events import Events
    from app.measure.channel import Channel
    from app.settings.gauge import Gauge
    from app.settings.store import Store, Values

_ACTIONS = ("minimum", "maximum", "reference", "factory", "divider")
_BLOCKS = 4
_SAMPLES_IN_BLOCK = 12
_SAMPLE_MS = 20
# As shares of the gauge's signal span.
_NOISE = 0.005
_DRIFT = 0.0005
_OPEN_LEAD_MICROVOLTS = 3000
_FULL_SIGNAL_MICROVOLTS = 10_000_000


async def calibrate(
    channel: "Channel",
    index: int,
    store: "Store",
    events: "Events",
    action: object,
    reference: object = None,
) -> "dict[str, float | None]":
    """`reference` is the true pressure; or, to set the divider, the head's volts by a meter."""
    if channel.calibrating:
        raise _refusal(reasons.BUSY, "This channel is already being calibrated")
    if action not in _ACTIONS:
        raise _refusal(reasons.BAD_REQUEST, "The action must be one of " + ", ".join(_ACTIONS))
    prefix = f"ch{index + 1}."
    gain, offset, volts = 1.0, 0.0, channel.volts()
    changes: Values = {}
    channel.calibrating = True
    try:
        if action == "divider":
            volts = _meter_volts(reference)
            signal = await _steady_signal(channel, store, prefix, None)
            changes[prefix + "divider"] = _divider(store[prefix + "divider"], signal, volts)
        elif action != "factory":
            gain, offset, volts = await _correct(channel, store, prefix, str(action), reference)
        changes[prefix + "cal_gain"], changes[prefix + "cal_offset"] = gain, offset
        if store.update(changes):
            events.add(CALIBRATED, f"channel {index + 1}, {action}")
    finally:
        channel.calibrating = False
    return {"gain": gain, "offset": offset, "volts": volts, "divider": store[prefix + "divider"]}


def _refusal(reason: int, message: str) -> Refusal:
    return Refusal(message, 400 if reason == reasons.BAD_REQUEST else 409, None, reason)


async def _correct(
    channel: "Channel", store: "Store", prefix: str, action: str, reference: object
) -> "tuple[float, float, float]":
    """The new gain and offset, and the volts that they were worked out from."""
    from app.measure import correction

    gauge = channel.scale.gauge
    if not gauge:
        raise _refusal(reasons.NO_SIGNAL, "Choose a gauge for this channel first")
    if action == "minimum":
        target: float = correction.ends(gauge)[0]
    elif action == "maximum":
        target = correction.signal_at_atmosphere(gauge)
    else:
        target = correction.signal_at(gauge, _indicated(gauge, reference, store, prefix))
    signal = await _steady_signal(channel, store, prefix, gauge)
    old = store[prefix + "cal_gain"], store[prefix + "cal_offset"] * 1e6
    gain, offset = correction.fit(gauge, signal, target, old, action == "reference")
    return round(gain, 6), round(offset / 1e6, 6), round(signal / 1e6, 5)


def _indicated(gauge: "Gauge", reference: object, store: "Store", prefix: str) -> float:
    """What the head should indicate at the reference, in mbar. Refusals use the unit given."""
    number, unit = reference, "mbar"
    if isinstance(reference, str):
        try:
            number, unit = units.parse(reference)
        except ValueError:
            pass
    if isinstance(number, bool) or not isinstance(number, (int, float)):
        raise _refusal(reasons.BAD_REQUEST, "The reference must be a pressure")
    factor: float = store[prefix + "gas_factor"]
    lowest, highest = (units.from_mbar(end * factor, unit) for end in gauge.range())
    # A single-precision reference at an end of the range may be just beyond it.
    if not lowest * 0.99999 <= number <= highest * 1.00001:
        raise _refusal(
            reasons.OUT_OF_RANGE, f"The reference must be from {lowest:g} to {highest:g} {unit}"
        )
    return units.to_mbar(number, unit) / factor


def _meter_volts(reference: object) -> float:
    if isinstance(reference, bool) or not isinstance(reference, (int, float)):
        raise _refusal(reasons.BAD_REQUEST, "The meter's reading must be a number of volts")
    if not 1 <= reference <= 15:
        raise _refusal(reasons.OUT_OF_RANGE, "The meter's reading must be from 1 to 15 V")
    return reference


def _divider(divider: float, signal: float, volts: float) -> float:
    if not volts / 2 <= signal / 1e6 <= volts * 2:
        raise _refusal(
            reasons.IMPLAUSIBLE,
            f"The input reads {signal / 1e6:.3f} V, which is too far from {volts:g} V. "
            "Check the terminal, and the meter's range",
        )
    return round(divider * volts * 1e6 / signal, 4)


async def _steady_signal(
    channel: "Channel", store: "Store", prefix: str, gauge: "Gauge | None"
) -> float:
    """The mean of one second of the unfiltered signal. Without `gauge`, any signal will do."""
    before = _constants(channel, store, prefix)
    signals = []
    for _ in range(_BLOCKS * _SAMPLES_IN_BLOCK):
        await asyncio.sleep_ms(_SAMPLE_MS)
        if not _has_signal(channel, gauge):
            raise _refusal(
                reasons.NO_SIGNAL, "The head gives no valid signal; check its cable and supply"
            )
        signals.append(channel.signal)
    if _constants(channel, store, prefix) != before:
        raise _refusal(reasons.CHANGED, "The settings changed meanwhile; try again")
    means = [
        sum(signals[start : start + _SAMPLES_IN_BLOCK]) / _SAMPLES_IN_BLOCK
        for start in range(0, len(signals), _SAMPLES_IN_BLOCK)
    ]
    span = abs(gauge.signals[-1] - gauge.signals[0]) if gauge else _FULL_SIGNAL_MICROVOLTS
    noise, drift, step = max(signals) - min(signals), max(means) - min(means), channel.scale.step
    if noise > span * _NOISE + 20 * step or drift > span * _DRIFT + 3 * step:
        raise _refusal(
            reasons.UNSTEADY,
            f"The signal is unsteady: it moved by {noise / 1000:.1f} mV in a second. "
            "Wait until the pressure has settled",
        )
    return sum(means) / _BLOCKS


def _constants(channel: "Channel", store: "Store", prefix: str) -> "tuple[object, ...]":
    scale = channel.scale
    return scale.gauge, scale.divider, scale.gain, scale.offset, store[prefix + "gas_factor"]


def _has_signal(channel: "Channel", gauge: "Gauge | None") -> bool:
    if channel.status < FAULT:
        return True
    # An uncalibrated bare sensor, or a wrong divider, may be so far off that it counts as a fault.
    if channel.input is None or (gauge and (gauge.alive or channel.veto)):
        return False
    floor, ceiling = channel.scale.readable
    return floor < channel.signal < ceiling and abs(channel.signal) > _OPEN_LEAD_MICROVOLTS
