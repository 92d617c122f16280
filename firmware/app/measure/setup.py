"""Turns a channel's settings into the integers that it measures with. Borrowed."""

import struct

from app import events
from app.errors import Refusal
from app.measure import gauge
from vacuum import level, units
from vacuum.fixed import ONE

if False:  # types only
    from app.controller import Hardware
    from app.measure.channel import Channel
    from app.measure.meter import Converter
    from app.settings.store import Store
    from vacuum.table import Table

# Microvolts. Every product of a signal stays a small integer within these.
_LOWEST, _HIGHEST = -2e6, 17e6
# An open lead can be told from a bare sensor's lowest signal if that is at least this.
_CLEAR_OF_ZERO = 50e3


def open_converter(hardware: "Hardware", store: "Store") -> "Converter":
    if store["converter"] == "adc1":
        from app.boards import adc1

        return adc1.Converter(hardware.adcs)
    from app.boards import ads1115

    return ads1115.Converter(hardware.i2c, store["ads1115.address"])


def load_table(store: "Store", index: int) -> "Table | None":
    try:
        return gauge.load(store.values.get, f"ch{index + 1}.", store.folder, keep=True)
    except Refusal:
        return None


def report_damage(channels: "list[Channel]", store: "Store", log: "events.Events") -> None:
    wanted = [store[prefix + "gauge"] != "none" for prefix in ("ch1.", "ch2.")]
    log.set(events.TABLE_DAMAGED, wanted != [bool(channel.table) for channel in channels])


def configure(
    channel: "Channel", index: int, table: "Table | None", store: "Store", converter: "Converter"
) -> None:
    prefix = f"ch{index + 1}."
    divider, gain = store[prefix + "divider"], store[prefix + "cal_gain"]
    offset = store[prefix + "cal_offset"] * 1e6
    if table is not channel.table or round(divider * ONE) != channel.divider:
        channel.good_ms = 0  # What the filter holds is another signal.
    channel.table = table
    channel.divider = round(divider * ONE)
    channel.gain = round(gain * ONE)
    channel.offset = round(offset)
    channel.filter_ms = store[prefix + "filter_ms"]
    channel.rule.configure(store[prefix + "relay"], store[prefix + "low"], store[prefix + "high"])

    low, high = (table.alive or _alive(table, gain, offset)) if table else (0, 10.5e6)
    scale = divider * 1e6
    floor, ceiling, step = converter.select_range(index, max(high, -low) / scale)
    # A signal that the converter clips is not known, so it is a fault too.
    floor, ceiling = max(floor * scale, _LOWEST), min(ceiling * scale, _HIGHEST)
    channel.readable = round(floor), round(ceiling)
    channel.alive = round(max(low, floor)), round(min(high, ceiling))
    channel.step = round(step * scale)
    if table:
        _set_range(channel, table, channel.step * gain)
        _set_scale(channel, table, store[prefix + "gas_factor"], store["unit"])
    channel.take(channel.input, 0)  # The change shows at once.


def _alive(table: "Table", gain: float, offset: float) -> "tuple[float, float]":
    """The signals that a head without error signals of its own can give, before calibration."""
    known = [table.signals[0], table.signals[-1]]
    if table.zero is not None:
        known.append(table.zero)
    low, high = (min(known) - offset) / gain, (max(known) - offset) / gain
    margin = max((high - low) / 8, 10e3)
    return low / 2 if low >= _CLEAR_OF_ZERO else low - margin, high + margin


def _set_range(channel: "Channel", table: "Table", step: float) -> None:
    first, last = table.signals[0], table.signals[-1]
    sign = channel.sign = 1 if last > first else -1
    # A signal exactly at an end may be converted to the step beyond it.
    margin = round(step * 1.5)
    channel.in_range = sign * first - margin, sign * last + margin


def _set_scale(channel: "Channel", table: "Table", gas_factor: float, unit: str) -> None:
    channel.gas = level.from_mbar(gas_factor)
    channel.unit = -level.from_mbar(units.mbar_per(unit))
    ends = [end * gas_factor for end in table.range()]
    ends = [units.from_mbar(end, unit) for end in ends] + ends
    channel.ends = struct.pack(">4f", *[level.rounded(end) for end in ends])
