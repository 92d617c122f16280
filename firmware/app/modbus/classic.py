"""The classic register map. PLC programs exist for it, so it is exact: nothing more answers."""

from app.errors import Refusal
from app.modbus.limits import exception_for, limit
from modbus_rtu import copy
from modbus_rtu.functions import ILLEGAL_ADDRESS, ILLEGAL_VALUE

if False:  # types only
    from app.measure.meter import Meter
    from app.settings.store import Store
    from modbus_rtu.functions import Frame

PRESSURES = 3000
LIMITS = 3010
LIMIT_KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")


class ClassicMap:
    def __init__(self, store: "Store", meter: "Meter") -> None:
        self._store = store
        self._packed = meter.packed

    def read(self, start: int, count: int, out: "Frame", at: int) -> int:
        start -= PRESSURES
        if count & 1:
            return ILLEGAL_VALUE
        if start not in (0, 2) or start + count > 4:
            return ILLEGAL_ADDRESS
        copy(out, at, self._packed, 2 * start, 2 * count)
        return 0

    async def write(self, start: int, count: int, data: bytes) -> int:
        start -= LIMITS
        if count & 1 or count > 8:
            return ILLEGAL_VALUE
        if start < 0 or start & 1 or start + count > 8:
            return ILLEGAL_ADDRESS
        changes = {}
        try:
            for at in range(0, 2 * count, 4):
                key = LIMIT_KEYS[start // 2 + at // 4]
                changes[key] = limit(self._store, key, data[at : at + 4])
            self._store.update(changes)
        except Refusal as refusal:
            return exception_for(refusal)
        return 0
