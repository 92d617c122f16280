"""A channel's reading in the forms of the extended register map. Nothing here allocates."""

from micropython import const

from app.measure.channel import FAULT, NAN
from vacuum import level
from vacuum.fixed import ONE, multiply, write_float

if False:  # types only
    from app.measure.channel import Channel

_DECADE = const(13933176)  # log2(10) as a level
_VOLT = const(8796093)  # 2**19 / 10**6 as a factor


def write_mbar(channel: "Channel", buffer: bytearray, at: int) -> None:
    channel.write(buffer, at, True)


def write_volts(channel: "Channel", buffer: bytearray, at: int) -> None:
    """The head's signal as a big-endian float; NaN when the converter gives none."""
    microvolts = channel.microvolts()
    if not microvolts:
        for byte in range(4):
            buffer[at + byte] = NAN[byte] if microvolts is None else 0
        return
    size, exponent = abs(microvolts), 4
    while size < 1 << 28:
        size <<= 1
        exponent -= 1
    size = multiply(size, _VOLT)
    while size >= ONE:
        size >>= 1
        exponent += 1
    write_float(buffer, at, size, exponent)
    if microvolts < 0:
        buffer[at] |= 0x80


def decimal(channel: "Channel") -> int:
    """(exponent + 64) * 10000 + mantissa, with a mantissa of 1000 to 9999 mbar; -1 on a fault."""
    if channel.status == FAULT:
        return -1
    exponent, rest = channel.level // _DECADE - 3, channel.level % _DECADE
    mantissa = ((level.mantissa(rest) >> 1) * 125 >> 18 - (rest >> 22)) + 1 >> 1
    if mantissa == 10000:
        mantissa, exponent = 1000, exponent + 1
    return (exponent + 64) * 10000 + mantissa


def millilog(channel: "Channel") -> int:
    """1000 * log10(mbar); -32768 on a fault."""
    if channel.status == FAULT:
        return -0x8000
    thousandths = (channel.level % _DECADE >> 3) * 500 // (_DECADE >> 5) + 1 >> 1
    return channel.level // _DECADE * 1000 + thousandths
