"""Calibration from the live signal, for the page and for Modbus alike. Borrowed.

Calibrated volts = head volts * gain + offset. Each action moves that line so that the present
signal reads as it should, and leaves the far end of the range where it was.
"""

import asyncio

from micropython import const

from app import events
from app.errors import Refusal
from app.measure import calibration_reasons as reasons
from app.measure.channel import FAULT

if False:  # types only
    from app.controller import Controller
    from app.measure.channel import Channel
    from vacuum.table import Table

_ATMOSPHERE_MBAR = 1013.25
_NEAR_ATMOSPHERE_MBAR = const(900)
_BLOCKS = const(4)
_SAMPLES_IN_BLOCK = const(12)
_SAMPLE_MS = const(20)
# As shares of the gauge's signal span.
_NOISE, _DRIFT = 0.005, 0.0005
# A head with its own electronics is off by a little; a bare sensor may be off by a lot.
_SHIFT, _BARE_SHIFT = 0.05, 0.35
_OPEN_LEAD_MICROVOLTS = const(3000)


class CalibrationRefusal(Refusal):
    def __init__(self, reason: int, message: str) -> None:
        super().__init__(message, 400 if reason == reasons.BAD_REQUEST else 409)
        self.reason = reason


async def calibrate(
    controller: "Controller", index: int, action: str, reference_mbar: "float | None" = None
) -> "dict[str, float | None]":
    """Do "minimum", "maximum", "reference" or "factory". Raises CalibrationRefusal or OSError."""
    store, prefix = controller.store, f"ch{index + 1}."
    channel = controller.meter.channels[index]
    if channel.calibrating:
        raise CalibrationRefusal(reasons.BUSY, "This channel is already being calibrated")
    gain, offset, volts = 1.0, 0.0, channel.volts()
    if action != "factory":
        table = channel.table
        if not table:
            raise CalibrationRefusal(reasons.NO_SIGNAL, "Choose a gauge for this channel first")
        target = _target(table, action, reference_mbar, store[prefix + "gas_factor"])
        before = _constants(channel)
        channel.calibrating = True
        try:
            signal = await _steady_signal(channel, table)
        finally:
            channel.calibrating = False
        if _constants(channel) != before:
            raise CalibrationRefusal(reasons.CHANGED, "The settings changed meanwhile; try again")
        old = store[prefix + "cal_gain"], store[prefix + "cal_offset"] * 1e6
        gain, offset = _fit(table, signal, target, *old)
        volts = round(signal / 1e6, 5)
    gain, offset = round(gain, 6), round(offset / 1e6, 6)
    if store.update({prefix + "cal_gain": gain, prefix + "cal_offset": offset}):
        controller.events.add(events.CALIBRATED, f"channel {index + 1}, {action}")
    return {"gain": gain, "offset": offset, "volts": volts}


def _constants(channel: "Channel") -> "tuple[object, ...]":
    return channel.table, channel.divider, channel.gain, channel.offset, channel.gas


def _ends(table: "Table") -> "tuple[int, int]":
    """The signals at full vacuum and at the top of the range."""
    return table.signals[0] if table.zero is None else table.zero, table.signals[-1]


def _target(table: "Table", action: str, mbar: "float | None", gas_factor: float) -> float:
    """The signal that the head should be giving now."""
    lowest, highest = table.range()
    if action == "minimum":
        return _ends(table)[0]
    if action == "maximum":
        if highest < _NEAR_ATMOSPHERE_MBAR:
            raise CalibrationRefusal(
                reasons.OUT_OF_RANGE,
                f"This gauge ends at {highest:g} mbar, below atmosphere; match a reference instead",
            )
        return table.volts_at(_ATMOSPHERE_MBAR) * 1e6
    if action != "reference":
        raise CalibrationRefusal(
            reasons.BAD_REQUEST, "The action must be minimum, maximum, reference or factory"
        )
    if mbar is None or type(mbar) not in (int, float):
        raise CalibrationRefusal(reasons.BAD_REQUEST, "The reference must be a pressure in mbar")
    lowest, highest = lowest * gas_factor, highest * gas_factor
    # A single-precision reference at an end of the range may be just beyond it.
    if not lowest * 0.99999 <= mbar <= highest * 1.00001:
        raise CalibrationRefusal(
            reasons.OUT_OF_RANGE, f"The reference must be from {lowest:g} to {highest:g} mbar"
        )
    return table.volts_at(mbar / gas_factor) * 1e6


async def _steady_signal(channel: "Channel", table: "Table") -> float:
    """The mean of one second of the unfiltered signal."""
    signals = []
    for _ in range(_BLOCKS * _SAMPLES_IN_BLOCK):
        await asyncio.sleep_ms(_SAMPLE_MS)
        _require_signal(channel, table)
        signals.append(channel.signal)
    means = [
        sum(signals[start : start + _SAMPLES_IN_BLOCK]) / _SAMPLES_IN_BLOCK
        for start in range(0, len(signals), _SAMPLES_IN_BLOCK)
    ]
    vacuum, top = _ends(table)
    span = abs(top - vacuum)
    noise, drift = max(signals) - min(signals), max(means) - min(means)
    if noise > span * _NOISE + 20 * channel.step or drift > span * _DRIFT + 3 * channel.step:
        raise CalibrationRefusal(
            reasons.UNSTEADY,
            f"The signal is unsteady: it moved by {noise / 1000:.1f} mV in a second. "
            "Wait until the pressure has settled",
        )
    return sum(means) / _BLOCKS


def _require_signal(channel: "Channel", table: "Table") -> None:
    if channel.status != FAULT:
        return
    # An uncalibrated bare sensor may be so far off that it counts as a fault.
    bare = not table.alive and channel.input is not None
    readable = channel.readable[0] < channel.signal < channel.readable[1]
    if not (bare and readable and abs(channel.signal) > _OPEN_LEAD_MICROVOLTS):
        raise CalibrationRefusal(
            reasons.NO_SIGNAL, "The head gives no valid signal; check its cable and supply"
        )


def _fit(
    table: "Table", signal: float, target: float, gain: float, offset: float
) -> "tuple[float, float]":
    """The new gain and offset."""
    vacuum, top = _ends(table)
    span = top - vacuum
    if table.linear and target == vacuum:
        offset = target - signal * gain  # A manometer's zero drifts; its span does not.
    else:
        fixed = vacuum if table.linear or (target - vacuum) / span > 0.5 else top
        distance = signal - (fixed - offset) / gain
        gain = (target - fixed) / distance if distance else 0
        offset = target - signal * gain
    # Judged against the factory line, so that small steps cannot add up to a large error.
    allowed = abs(span) * (_SHIFT if table.alive else _BARE_SHIFT)
    if (
        gain <= 0
        or abs(offset) > 5e6
        or any(abs((end - offset) / gain - end) > allowed for end in (vacuum, top))
    ):
        raise CalibrationRefusal(
            reasons.IMPLAUSIBLE,
            f"The head gives {signal / 1e6:.3f} V where about {target / 1e6:.3f} V is expected. "
            "Check the pressure, the gauge type and the divider",
        )
    return gain, offset
