"""The register table as rows for other tools, and as a page of the manual."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from vacgauge.client.layout import REGISTERS, labels, stem
from vacgauge.firmware.registers import Register

_ACCESS = {"live": "read", "spare": "read", "command": "write"}
_CLASSIC_ACCESS = {"pressure": "read", "high_limit": "write", "low_limit": "write"}
_LONGEST_IN_A_CELL = 120

_INTRODUCTION = """\
# The extended register map

<!-- Written by `make docs` from firmware/app/modbus/registers.py. -->

Set `modbus.map` to `extended` and restart. Addresses are the ones on the wire; where there are
several, they are for the channels or relays in turn. [Using the extended map](extended-map.md) has
its rules, and `vacgauge registers` prints this table as CSV.
"""


def rows(classic: bool) -> Iterator[dict[str, Any]]:
    """One row for each value; an array has one for each element."""
    for register in REGISTERS:
        if register.role == "spare" or (classic and not _is_classic(register)):
            continue
        elements = 1 if register.kind == "text" else register.count
        size = (register.end - register.address) // elements
        for index in range(elements):
            address = register.address + index * size
            yield {
                "name": f"{register.name}_{index}" if elements > 1 else register.name,
                "address": address,
                "reference": 40001 + address,
                "registers": size,
                "type": _type(register),
                "access": _CLASSIC_ACCESS[stem(register)] if classic else _access(register),
                "description": register.about.partition(", as ")[0] if classic else register.about,
                "values": "" if index else _values(register, "; "),
            }


def markdown() -> Iterator[str]:
    yield _INTRODUCTION
    appendix = []
    for block, members in groupby(REGISTERS, lambda register: register.block):
        yield f"## {block}\n\n| Address | Name | Type | Access | Content |\n|---|---|---|---|---|"
        entries: dict[object, list[Register]] = {}
        for register in members:
            entries.setdefault((stem(register), not register.channel), []).append(register)
        for twins in entries.values():
            first = twins[0]
            values = _values(first, ", ")
            if len(values) > _LONGEST_IN_A_CELL:
                appendix.append(first)
                values = f"See [below](#values-of-{stem(first)})"
            addresses = ", ".join(_span(register) for register in twins)
            kind = _type(first) + (f" x {first.count}" if _is_array(first) else "")
            content = "<br>".join(filter(None, (first.about, values)))
            yield f"| {addresses} | `{stem(first)}` | {kind} | {_access(first)} | {content} |"
        yield ""
    for register in appendix:
        heading = "Bit" if register.kind == "bits" else "Value"
        yield f"## Values of `{stem(register)}`\n\n| {heading} | Meaning |\n|---|---|"
        yield from (f"| {number} | {label} |" for number, label in labels(register).items())
        yield ""


def _is_classic(register: Register) -> bool:
    return stem(register) in _CLASSIC_ACCESS and register.channel <= 2


def _is_array(register: Register) -> bool:
    return register.count > 1 and register.kind != "text"


def _span(register: Register) -> str:
    return (
        f"{register.address} to {register.end - 1}" if register.count > 1 else str(register.address)
    )


def _type(register: Register) -> str:
    return {"enum": "uint16", "flag": "uint16", "float": "float32"}.get(
        register.kind, register.kind
    )


def _access(register: Register) -> str:
    return _ACCESS.get(register.role, "read, write")


def _values(register: Register, separator: str) -> str:
    if names := labels(register):
        prefix = "bit " if register.kind == "bits" else ""
        return separator.join(f"{prefix}{number} = {name}" for number, name in names.items())
    if register.kind == "flag":
        return "0 or 1"
    if register.setting and register.kind != "text" and None not in register.setting.kind.accepted:
        joint = " or " if register.setting.kind.name == "choice" else " to "
        return joint.join(f"{bound:g}" for bound in register.setting.kind.accepted)
    return ""
