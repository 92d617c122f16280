"""The analog output, 0 to 10 V: an MCP4725 with an amplifier behind it, or a GP8403's first."""

from micropython import const

from app.boards.latches import Latch

if False:  # types only
    from collections.abc import Callable

    from app.boards.i2c_bus import Bus

    # The parts' states, at 0 V, and the function that sets the millivolts.
    Output = tuple[list[Latch], Callable[[int], None]]

_FULL_SCALE_MV = const(10_000)
_FULL_SCALE_COUNTS = const(4095)


def mcp4725(bus: "Bus", address: "int | None") -> "Output":
    # A "fast write": four zero bits, which also mean "powered", and twelve of value.
    latch = Latch(bus, address or 0x60, b"\x00\x00")

    def drive(millivolts: int) -> None:
        counts = _counts(millivolts)
        latch.message[0], latch.message[1] = counts >> 8, counts & 0xFF
        latch.send()

    return [latch], drive


def gp8403(bus: "Bus", address: "int | None") -> "Output":
    # Register 1 selects 10 V. Register 2 takes twelve bits at the top of a word, low byte first.
    ten_volts = Latch(bus, address or 0x58, b"\x01\x11")
    latch = Latch(bus, address or 0x58, b"\x02\x00\x00")

    def drive(millivolts: int) -> None:
        counts = _counts(millivolts)
        latch.message[1], latch.message[2] = counts << 4 & 0xFF, counts >> 4
        latch.send()

    return [latch, ten_volts], drive


def _counts(millivolts: int) -> int:
    if not 0 <= millivolts <= _FULL_SCALE_MV:
        return 0  # the fault signal
    return (millivolts * _FULL_SCALE_COUNTS + _FULL_SCALE_MV // 2) // _FULL_SCALE_MV
