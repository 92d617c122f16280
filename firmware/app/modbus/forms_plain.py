"""What the functions of `forms_viper` do, for interpreters without a native emitter."""

from struct import pack_into, unpack_from

if False:  # types only
    from app.modbus.sources import Sources
    from modbus_rtu.functions import Frame

_MILLILOG_PER_LEVEL = 301.02999566 / (1 << 22)


def write_scales(block: bytearray, *levels: int) -> None:
    """From each channel's mbar, which is in the block: its mantissa, exponent and logarithm."""
    for channel, level in enumerate(levels):
        mbar = unpack_from(">f", block, 36 + 4 * channel)[0]
        mantissa, exponent, logarithm = 0xFFFF, -0x8000, -0x8000
        if mbar == mbar:
            digits, power = f"{mbar:.3e}".split("e")
            mantissa, exponent = int(digits.replace(".", "")), int(power) - 3
            logarithm = round(level * _MILLILOG_PER_LEVEL)
        pack_into(">Hh", block, 52 + 4 * channel, mantissa, exponent)
        pack_into(">h", block, 60 + 2 * channel, logarithm)


def write_volts(block: bytearray, *signals: "int | None") -> None:
    for channel, microvolts in enumerate(signals):
        volts = float("nan") if microvolts is None else microvolts / 1e6
        pack_into(">f", block, 44 + 4 * channel, volts)


def write_states(block: bytearray, parts: "Sources", stop: int) -> None:
    """The first four registers; or, if `stop` lies beyond them, the first ten."""
    meter, events = parts.meter, parts.events
    block[:8] = meter.packed
    if stop > 4:
        first, second = meter.channels
        pack_into(">HHH", block, 8, first.status, second.status, parts.contacts.closed & 15)
        pack_into(">HHH", block, 14, events.warnings, events.errors, meter.samples)


def deliver(out: "Frame", at: int, block: bytearray, start: int, count: int) -> None:
    """Copy registers of the block, the floats among them in the selected order."""
    for index in range(2 * start, 2 * (start + count)):
        is_float = index < 8 or 20 <= index < 52
        out[at + index - 2 * start] = block[index ^ block[64] if is_float else index]
