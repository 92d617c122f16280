"""One handler per function, for any transport. These two are always there: 03 and 16.

A handler gets the register map and a request: unit ID, function and data, `length` bytes of
`frame`, with no CRC. It turns `frame` into the reply and returns that length. Or it leaves
`frame` alone and returns an exception code negated, DEFERRED or SILENT.
"""

from modbus_rtu import const

if False:  # types only
    from collections.abc import Callable
    from typing import Protocol

    Frame = bytearray | memoryview

    class Registers(Protocol):
        """A register map. Both methods return 0, or the exception code that refuses the request."""

        def read(self, start: int, count: int, out: Frame, at: int) -> int:
            """Put `count` registers at out[at:]. Runs in the UART's callback.

            A refusal leaves `out` alone, and may be asked for twice.
            """

        async def write(self, start: int, count: int, data: bytes) -> int:
            """Return once the values are stored for good. Runs in a task."""

    Handler = Callable[[Registers, Frame, int], int]

    __all__ = (
        "DEFERRED",
        "DEVICE_BUSY",
        "DEVICE_FAILURE",
        "ILLEGAL_ADDRESS",
        "ILLEGAL_FUNCTION",
        "ILLEGAL_VALUE",
        "SILENT",
        "Frame",
        "Handler",
        "Registers",
        "commit",
        "failed",
        "read_registers",
        "refuse",
        "write_registers",
    )

ILLEGAL_FUNCTION = const(1)
ILLEGAL_ADDRESS = const(2)
ILLEGAL_VALUE = const(3)
DEVICE_FAILURE = const(4)
DEVICE_BUSY = const(6)

SILENT = const(0)  # a reply or a stub, not a request
DEFERRED = const(1)  # a well-formed write, for `commit`


def read_registers(registers: "Registers", frame: "Frame", length: int) -> int:
    if length < 6 or (length == 3 + frame[2] and not frame[2] & 1):
        return SILENT
    count = frame[4] << 8 | frame[5]
    if length > 6 or not 0 < count <= 125:
        return -ILLEGAL_VALUE
    code = registers.read(frame[2] << 8 | frame[3], count, frame, 3)
    if code:
        return -code
    frame[2] = 2 * count
    return 3 + 2 * count


def write_registers(registers: "Registers", frame: "Frame", length: int) -> int:
    if length < 7:
        return SILENT
    count = frame[4] << 8 | frame[5]
    if not 0 < count <= 123 or frame[6] != 2 * count or length > 7 + 2 * count:
        return -ILLEGAL_VALUE
    return DEFERRED if length == 7 + 2 * count else SILENT


async def commit(registers: "Registers", frame: "Frame | bytes") -> int:
    """Carry out a DEFERRED write. Its reply is the head of the request, so `frame` stays as is."""
    count, at = (frame[5], 7) if frame[1] == 16 else (1, 4)
    try:
        code = await registers.write(
            frame[2] << 8 | frame[3], count, bytes(frame[at : at + 2 * count])
        )
    except Exception as error:
        return failed(error)
    return -code or 6


def failed(error: Exception) -> int:
    print("Modbus request failed:", repr(error))
    return -DEVICE_FAILURE


def refuse(frame: "Frame", outcome: int) -> int:
    """Turn a request into the exception reply for a negative outcome, and return its length."""
    frame[1] |= 0x80
    frame[2] = -outcome
    return 3
