"""Why a master gets no answer: the facts for the bus panel. The page puts them into words."""

from app.modbus.classic import LIMITS, PRESSURES, limit_at
from modbus_rtu import slave as words
from modbus_rtu.functions import ILLEGAL_ADDRESS, ILLEGAL_VALUE

if False:  # types only
    from typing import Any

    from app.modbus.port import Port

_COUNTERS = ("requests", "replies", "exceptions", "broadcasts", "foreign", "garbled")


def report(port: "Port") -> "dict[str, Any]":
    """What the line has carried since the start, or since ID or line settings last changed."""
    state = port.slave.state
    result: dict[str, Any] = {
        name: (state[word] - port.baseline[word]) & 0x3FFFFFFF
        for word, name in enumerate(_COUNTERS)
    }
    result["other_ids"] = [
        unit for unit in range(256) if state[words.HEARD_IDS + (unit >> 4)] >> (unit & 15) & 1
    ]
    result["refused"] = _refusal(bytes(port.slave.refused))
    return result


def _refusal(record: bytes) -> "dict[str, Any] | None":
    code, length, function = record[0], record[1], record[2]
    if not code:
        return None
    start = count = None
    if length >= 6 and function in (1, 2, 3, 4, 5, 6, 15, 16):
        start = record[3] << 8 | record[4]
        count = 1 if function in (5, 6) else record[5] << 8 | record[6]
    mistake = None
    if start is not None and count is not None:
        mistake = _mistake(code, function, start, count, record[8 : 1 + length])
    return {"function": function, "start": start, "count": count, "code": code, "mistake": mistake}


def _mistake(code: int, function: int, start: int, count: int, data: bytes) -> "str | None":
    if code not in (ILLEGAL_ADDRESS, ILLEGAL_VALUE):
        return None
    floats = range(PRESSURES, PRESSURES + 4, 2) if function < 5 else range(LIMITS, LIMITS + 8, 2)
    if code == ILLEGAL_ADDRESS:
        if start + 1 in floats or start - 1 in floats:
            return "one-based"
        if any(start - prefix in floats for prefix in (29999, 30000, 30001, 39999, 40000, 40001)):
            return "prefixed"
        if function < 5 and LIMITS <= start < LIMITS + 8:
            return "write-only"
        if function >= 5 and PRESSURES <= start < PRESSURES + 4:
            return "read-only"
        return "too-long" if start in floats else None
    if count & 1 and (start in floats or not start):
        return "half-float"
    if function == 16 and start in floats:
        for at in range(0, min(2 * count, len(data)) - 3, 4):
            swapped = data[at + 2 : at + 4] + data[at : at + 2]
            if limit_at(data, at) is None:
                # NaN and infinity are subnormal once swapped, so they fail this test too.
                return "swapped-words" if 1e-20 < (limit_at(swapped, 0) or 0) < 1e6 else "value"
    return None
