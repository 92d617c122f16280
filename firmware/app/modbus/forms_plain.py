"""What the functions of `forms_viper` do, for interpreters without a native emitter."""

from struct import pack_into, unpack_from

_MILLILOG_PER_LEVEL = 301.02999566 / (1 << 22)


def write_scales(block: bytearray, channel: int, level: int) -> None:
    """From a channel's mbar, which is in the block: its mantissa, exponent and logarithm."""
    mbar = unpack_from(">f", block, 36 + 4 * channel)[0]
    mantissa, exponent, logarithm = 0xFFFF, -0x8000, -0x8000
    if mbar == mbar:
        digits, power = f"{mbar:.3e}".split("e")
        mantissa, exponent = int(digits.replace(".", "")), int(power) - 3
        logarithm = round(level * _MILLILOG_PER_LEVEL)
    pack_into(">Hh", block, 52 + 4 * channel, mantissa, exponent)
    pack_into(">h", block, 60 + 2 * channel, logarithm)


def write_volts(block: bytearray, channel: int, microvolts: "int | None") -> None:
    volts = float("nan") if microvolts is None else microvolts / 1e6
    pack_into(">f", block, 44 + 4 * channel, volts)


def reorder(target: bytearray, block: bytearray, order: int) -> None:
    """Copy the block, with the index of each byte of a float XORed with `order`."""
    for at in range(64):
        target[at] = block[at ^ order if at < 8 or 20 <= at < 52 else at]
