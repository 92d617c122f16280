"""Ties each entry of the table to the object that holds its value. Needed only at the start."""

from array import array

from app.measure import registers as measured
from app.plant import extended, table
from app.settings import schema

if False:  # types only
    from typing import Any

    from app.plant.extended import ExtendedMap


def bind(registers: "ExtendedMap") -> None:
    """Fill the map's columns. A gap gets a row too, so that each row ends where the next starts."""
    rows: dict[int, tuple[Any, ...]] = {}
    gap = (None, "live", None, None)
    for register in table.registers():
        rows[register.address] = (register.kind, register.role) + _source(registers, register)
        rows.setdefault(register.end, gap)
    rows[0] = gap
    starts = sorted(rows)
    registers.starts = array("H", starts)
    registers.kinds, registers.roles, registers.holders, registers.keys = (
        tuple(rows[start][column] for start in starts) for column in range(4)
    )


def _source(registers: "ExtendedMap", register: table.Register) -> "tuple[Any, Any]":
    """The holder and key, as `ExtendedMap.put` understands them."""
    source = register.source
    if register.role in ("command", "spare"):
        return source, max(0, register.channel - 1)
    if register.role == "setting":
        setting = schema.find(source)
        assert setting
        return setting[3] if register.kind == "enum" else None, source
    if source.startswith("store."):
        return registers.controller.store, source[6:]

    function, _, path = source.rstrip(")").rpartition("(")
    steps = path.split(".")
    holder: Any = registers if steps[0] == "map" else getattr(registers.controller, steps[0])
    if len(steps) == 1 and not function:
        return registers.controller, path
    for step in steps[1 : len(steps) if function else -1]:
        holder = holder[int(step) - 1] if step.isdigit() else getattr(holder, step)
    if function:
        return holder, getattr(extended, function, None) or getattr(measured, function)
    return holder, int(steps[-1]) - 1 if steps[-1].isdigit() else steps[-1]
