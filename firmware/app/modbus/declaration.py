"""How a register is declared. This runs in the build; the device gets what `compact` returns."""

from app.modbus import layout
from app.settings.schema import BY_KEY

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from app.modbus.sources import Sources

    # Gets the parts, and the index of the channel or of the element. It may use no other name.
    Reader = Callable[[Sources, int], object]
    Addresses = int | tuple[int, ...]  # several stand for channels or relays in turn


class Kind:
    def __init__(self, name: str, code: int, count: int = 1) -> None:
        self.name = name
        self.code = code
        self.count = count

    def times(self, count: int) -> "Kind":
        """An array of so many values, or a text of so many registers."""
        return Kind(self.name, self.code, count)


UINT16 = Kind("uint16", layout.UINT16)
INT16 = Kind("int16", layout.INT16)
BITS = Kind("bits", layout.UINT16)
FLAG = Kind("flag", layout.FLAG)
ENUM = Kind("enum", layout.ENUM)  # a setting's choices, numbered from 0
TEXT = Kind("text", layout.TEXT)
UINT32 = Kind("uint32", layout.UINT32)
FLOAT = Kind("float", layout.FLOAT)
READING = Kind("float", layout.READING)  # its reader gives a Reading, or None
READING_MBAR = Kind("float", layout.READING_MBAR)

_ROLE_NAMES = {
    layout.LIVE: "live",
    layout.SPARE: "spare",
    layout.LOCK: "switch",
    layout.COMMAND: "command",
}


class Register:
    """One row. `source` is a reader, a setting's key, a command's action, or None."""

    def __init__(
        self, address: int, name: str, kind: Kind, role: int, source: "Any", about: str
    ) -> None:
        self.address = address
        self.end = address + kind.count * (2 if kind.code >= layout.UINT32 else 1)
        self.name = name
        self.kind, self.kind_code, self.count = kind.name, kind.code, kind.count
        self.role, self.role_code = _ROLE_NAMES.get(role, "setting"), role
        self.source = source
        self.about = about
        self.block = ""
        self.channel = 0  # the number at the end of its name, if it has one
        self.index = 0  # for its reader or its command
        self.setting = BY_KEY[source] if role >= layout.SETTING else None


def _rows(
    addresses: "Addresses",
    name: str,
    kind: Kind,
    role: int,
    source: "Any",
    about: str,
    first: int = 1,
) -> "list[Register]":
    """Of several addresses each gets a number, which ends its name and stands for # in its key."""
    if isinstance(addresses, int):
        return [Register(addresses, name, kind, role, source, about)]
    rows = []
    for index, address in enumerate(addresses):
        number = first + index
        its_source = source.replace("#", str(number)) if isinstance(source, str) else source
        row = Register(address, f"{name}_{number}", kind, role, its_source, about)
        row.channel, row.index = number, index
        rows.append(row)
    return rows


def live(
    addresses: "Addresses", name: str, kind: Kind, source: "Reader | str", about: str
) -> "list[Register]":
    """Read only. A text in place of a reader is the key of a setting."""
    return _rows(addresses, name, kind, layout.LIVE, source, about)


def process(addresses: "Addresses", name: str, kind: Kind, about: str) -> "list[Register]":
    """Read only, and worked out by `process_block`."""
    return _rows(addresses, name, kind, layout.LIVE, None, about)


def setting(
    addresses: "Addresses",
    name: str,
    key: str,
    about: str,
    kind: "Kind | None" = None,
    role: int = layout.SETTING,
    first: int = 1,
) -> "list[Register]":
    """Its kind follows from the setting's own declaration, unless one is given."""
    kind = kind or _kind_of(key.replace("#", str(first)))
    return _rows(addresses, name, kind, role, key, about, first)


def lock(address: int, name: str, about: str) -> "list[Register]":
    return _rows(address, name, FLAG, layout.LOCK, lambda parts, _: parts.system.web_locked, about)


def command(
    addresses: "Addresses", name: str, kind: Kind, action: str, about: str
) -> "list[Register]":
    return _rows(addresses, name, kind, layout.COMMAND, action, about)


def spare(addresses: "Addresses") -> "list[Register]":
    return _rows(addresses, "spare", UINT16, layout.SPARE, None, "Reads 0")


def block(title: str, *declared: "list[Register]") -> "list[Register]":
    rows = [row for rows in declared for row in rows]
    for row in rows:
        row.block = title
    return rows


def _kind_of(key: str) -> Kind:
    declared = BY_KEY[key]
    name, accepted = declared.kind.name, declared.kind.accepted
    if name in ("number", "pressure"):
        return FLOAT
    if name == "text":
        return TEXT.times((accepted[1] + 1) // 2)
    if name in ("choice", "flag") and not declared.optional:
        return ENUM if name == "choice" else FLAG
    if name == "integer" and not declared.optional:
        for kind, lowest, past in ((UINT16, 0, 1 << 16), (INT16, -1 << 15, 1 << 15)):
            if lowest <= accepted[0] and accepted[1] < past:
                return kind
        if accepted[0] >= 0 and accepted[1] < 1 << 32:
            return UINT32
    raise ValueError(f"no kind of register holds the setting {key}")


def compact(
    registers: "list[Register]",
) -> "tuple[tuple[int, ...], bytes, bytes, bytes, tuple[Any, ...], tuple[str, ...]]":
    """Columns by row: start, kind, role, detail and source. Then the lists of choices.

    A gap gets a row too, so that each row ends where the next one starts. The detail is the
    register's index, or the number of its list of choices.
    """
    rows: list[tuple[int, int, int, int, Any]] = []
    lists: list[str] = []
    end = 0
    for register in sorted(registers, key=lambda register: register.address):
        if register.address < end:
            raise ValueError(f"register {register.name} overlaps the one before it")
        if register.address > end:
            rows.append((end, layout.GAP, layout.LIVE, 0, None))
        detail, end = register.index, register.end
        if register.setting and register.kind_code == layout.ENUM:
            # One text, since each choice by itself would take 20 bytes more.
            choices = " " + "".join(f"{choice} " for choice in register.setting.kind.accepted)
            if choices not in lists:
                lists.append(choices)
            detail = lists.index(choices)
        rows.append(
            (register.address, register.kind_code, register.role_code, detail, register.source)
        )
    rows.append((end, layout.GAP, layout.LIVE, 0, None))
    starts, kinds, roles, details, sources = zip(*rows)
    return starts, bytes(kinds), bytes(roles), bytes(details), sources, tuple(lists)
