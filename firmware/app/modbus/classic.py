"""The classic register map. PLC programs exist for it, so it is exact: nothing more answers."""

from struct import unpack_from

from app import events
from app.errors import Refusal
from modbus_rtu import copy
from modbus_rtu.functions import DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_VALUE

if False:  # types only
    from app.controller import Controller
    from modbus_rtu.functions import Frame

PRESSURES = 3000
LIMITS = 3010
LIMIT_KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")


def limit_at(data: "bytes | bytearray", at: int) -> "float | None":
    """The big-endian float at `at`, or None if it is negative, NaN, infinite or subnormal.

    A round number with its words swapped is subnormal.
    """
    exponent = (data[at] & 0x7F) << 1 | data[at + 1] >> 7
    if exponent == 0:
        # By its bits, since some processors take a subnormal for zero. Minus zero is zero.
        return None if data[at + 1] or data[at + 2] or data[at + 3] else 0.0
    if exponent == 0xFF or data[at] & 0x80:
        return None
    return unpack_from(">f", data, at)[0]  # type: ignore[no-any-return]


class ClassicMap:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller

    def read(self, start: int, count: int, out: "Frame", at: int) -> int:
        skipped = start - PRESSURES
        if count & 1:
            return ILLEGAL_VALUE
        if skipped not in (0, 2) or skipped + count > 4:
            return ILLEGAL_ADDRESS
        copy(out, at, self.controller.meter.packed, 2 * skipped, 2 * count)
        return 0

    async def write(self, start: int, count: int, data: bytes) -> int:
        skipped = start - LIMITS
        if count & 1 or count > 8:
            return ILLEGAL_VALUE
        if skipped < 0 or skipped & 1 or skipped + count > 8:
            return ILLEGAL_ADDRESS
        changes = {
            LIMIT_KEYS[(skipped + register) // 2]: limit_at(data, 2 * register)
            for register in range(0, count, 2)
        }
        if None in changes.values():
            return ILLEGAL_VALUE
        try:
            self.controller.store.update(changes)
        except Refusal:
            return ILLEGAL_VALUE
        except OSError:
            self.controller.events.add(events.SAVE_FAILED)
            return DEVICE_FAILURE
        return 0
