"""Ties each entry of the table to the object that holds its value. Needed only at the start."""

import sys
from array import array
from time import ticks_ms

from app.modbus import extended
from app.modbus import forms as measured
from app.transient import borrowed

if False:  # types only
    from typing import Any

    from app.modbus.extended import ExtendedMap
    from app.modbus.table import Register


def bind(registers: "ExtendedMap") -> None:
    registers.product = "vacgauge"
    registers.runtime = "{}.{}.{}".format(*sys.implementation.version)
    registers.identity = (b"vacgauge project", b"vacgauge", registers.controller.version.encode())
    registers.calibration = bytearray(2)
    registers.trial_began, registers.trial_left_s = ticks_ms(), 0

    rows = _rows(registers)
    # Only now, since the table and the schema are too large to be in the heap together.
    with borrowed("app.settings.schema") as schema:
        lists: dict[str, str] = {}  # both channels share one of each
        for row in rows.values():
            if row[0] == "enum":
                # One text, since each choice by itself would take 32 bytes.
                choices = " " + "".join(f"{choice} " for choice in schema.find(row[3])[3])
                row[2] = lists.setdefault(choices, choices)
    starts = sorted(rows)
    registers.starts = array("H", starts)
    registers.kinds, registers.roles, registers.holders, registers.keys = (
        tuple(rows[start][column] for start in starts) for column in range(4)
    )


def _rows(registers: "ExtendedMap") -> "dict[int, list[Any]]":
    """By address. A gap gets a row too, so that each row ends where the next one starts."""
    gap: list[Any] = [None, "live", None, None]
    rows = {0: gap}
    # Each text cut from the table is a new object, and only one of each should stay.
    texts = {key: key for key in registers.store.values}
    with borrowed("app.modbus.table") as table:
        for entry in table.registers():
            row = (entry.kind, entry.role) + _source(registers, entry)
            rows[entry.address] = [
                texts.setdefault(cell, cell) if isinstance(cell, str) else cell for cell in row
            ]
            rows.setdefault(entry.end, gap)
    return rows


def _source(registers: "ExtendedMap", register: "Register") -> "tuple[Any, Any]":
    """The holder and key, as `ExtendedMap.put` understands them."""
    source = register.source
    if register.role in ("command", "spare"):
        return source, max(0, register.channel - 1)
    if register.role == "setting":
        return None, source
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
