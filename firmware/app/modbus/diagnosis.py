"""Why a master gets no answer, or a wrong one: the facts that the bus panel puts into words."""

from app.modbus.mistakes import Judge
from modbus_rtu.slave import HEARD_IDS

if False:  # types only
    from typing import Any

    from app.modbus.port import Port

_COUNTERS = ("requests", "replies", "exceptions", "broadcasts", "foreign", "garbled")


def report(port: "Port") -> "dict[str, Any]":
    """What the line has carried since the start, or since ID or line settings last changed."""
    slave, now_s = port.slave, port.system.uptime_s
    port.note_counts()
    result: dict[str, Any] = {"ages": {}}
    for index, name in enumerate(_COUNTERS):
        result[name] = (port.counted[index] - port.baseline[index]) & 0x3FFFFFFF
        result["ages"][name] = now_s - port.moved_s[index] if result[name] else None
    result["other_ids"] = [
        unit for unit in range(256) if slave.state[HEARD_IDS + (unit >> 4)] >> (unit & 15) & 1
    ]
    result["id"] = slave.unit
    result["baud"], result["parity"], result["stop_bits"] = port.line

    judge = Judge(port.extended)
    result["map"], result["order"] = "extended" if port.extended else "classic", judge.order
    result["refused"] = refused = _refusal(bytes(slave.refused), judge)
    if refused:
        refused["age_s"] = now_s - port.moved_s[-1]
    result["doubtful"] = None
    if port.extended and port.extended.parts.split_read[1]:
        start, count, when_s = port.extended.parts.split_read
        result["doubtful"] = facts = judge.split_read(start, count)
        facts.update({"start": start, "count": count, "age_s": now_s - when_s})
    return result


def _refusal(record: bytes, judge: Judge) -> "dict[str, Any] | None":
    code, length, function = record[0], record[1], record[2]
    if not code:
        return None
    facts: dict[str, Any] = {"function": function, "code": code}
    for name in ("start", "count", "mistake", "meant", "order"):
        facts[name] = None
    if length >= 6 and function in (1, 2, 3, 4, 5, 6, 15, 16):
        facts["start"] = start = record[3] << 8 | record[4]
        facts["count"] = count = 1 if function in (5, 6) else record[5] << 8 | record[6]
        facts.update(judge.refusal(code, function, start, count, record[8 : 1 + length]))
    return facts
