"""Names the likely mistake behind a request, on either map."""

from app.modbus import layout
from app.modbus.limits import is_round, number
from modbus_rtu.functions import ILLEGAL_ADDRESS, ILLEGAL_VALUE

if False:  # types only
    from typing import Any

    from app.modbus.extended import ExtendedMap

_PREFIXES = (40001, 40000, 39999, 30001, 30000, 29999)


class _Value:
    """What the map holds at some address."""

    def __init__(self, start: int, kind: int, readable: bool, writable: bool) -> None:
        self.start, self.kind, self.readable, self.writable = start, kind, readable, writable


class Judge:
    """Its findings hold a `mistake`, and may hold the address `meant` or the master's `order`."""

    def __init__(self, extended: "ExtendedMap | None") -> None:
        self._extended = extended
        self._order = extended.parts.order if extended else 0
        self.order = _name_of(self._order)

    def refusal(
        self, code: int, function: int, start: int, count: int, data: bytes
    ) -> "dict[str, Any]":
        writing = function > 4
        if code == ILLEGAL_ADDRESS:
            return self._address(start, count, writing)
        if code != ILLEGAL_VALUE:
            return {}
        # A scanner's first probe, of one register at 0, gets this code from the classic map too.
        if not self._extended and count & 1 and (self._begins(start, writing) or not start):
            return {"mistake": "half-float"}
        if writing and self._begins(start, True) and self._at(start + count - 1):
            return self._values(start, data)
        return {}

    def split_read(self, start: int, count: int) -> "dict[str, Any]":
        """For a request that begins or ends inside a 32-bit value."""
        if not self._splits(start):
            return {"mistake": "half-float", "meant": start + count - 1}
        return {"mistake": "half-float" if count & 1 else "one-based", "meant": start - 1}

    def _address(self, start: int, count: int, writing: bool) -> "dict[str, Any]":
        if self._allows(start, writing):
            if self._splits(start) or (writing and self._splits(start + count)):
                return self.split_read(start, count)
            if writing and all(self._at(start + offset) for offset in range(count)):
                return {"mistake": "read-only"}
            return {"mistake": "too-long"}
        if self._begins(start + 1, writing):
            return {"mistake": "one-based", "meant": start + 1}
        for prefix in _PREFIXES:
            if self._begins(start - prefix, writing):
                return {"mistake": "prefixed", "meant": start - prefix}
        return {"mistake": "read-only" if writing else "write-only"} if self._at(start) else {}

    def _values(self, start: int, data: bytes) -> "dict[str, Any]":
        for at in range(0, len(data) - 3, 2):
            value = self._at(start + at // 2)
            if value and value.kind == layout.FLOAT and value.start == start + at // 2:
                swap = _swap_that_mends(_swapped(data[at : at + 4], self._order))
                if swap:
                    return {"mistake": "swapped-words", "order": _name_of(self._order ^ swap)}
        return {"mistake": "value"}

    def _at(self, address: int) -> "_Value | None":
        if not self._extended:
            is_pressure, is_limit = 3000 <= address < 3004, 3010 <= address < 3018
            known = is_pressure or is_limit
            return _Value(address & ~1, layout.FLOAT, is_pressure, is_limit) if known else None
        start, kind, role = self._extended.describe(address)
        if kind == layout.GAP:
            return None
        start = address - (address - start) % (2 if kind >= layout.UINT32 else 1)
        return _Value(start, kind, True, role != layout.LIVE)

    def _allows(self, address: int, writing: bool) -> bool:
        value = self._at(address)
        return bool(value and (value.writable if writing else value.readable))

    def _splits(self, address: int) -> bool:
        value = self._at(address)
        return bool(value and value.start != address)

    def _begins(self, address: int, writing: bool) -> bool:
        return self._allows(address, writing) and not self._splits(address)


def _swapped(data: bytes, swap: int) -> bytes:
    """1 swaps the bytes of each word, 2 the words, and 3 both."""
    return bytes(data[index ^ swap] for index in range(4))


def _name_of(swap: int) -> str:
    return _swapped(b"ABCD", swap).decode()


def _swap_that_mends(data: bytes) -> int:
    """The swap that makes a likely number of this float, or 0."""
    if is_round(data):
        return 0
    for swap in (2, 1, 3):
        if is_round(_swapped(data, swap)) and number(_swapped(data, swap), None):
            return swap
    return 2 if number(data, None) is None and (number(_swapped(data, 2), None) or 0) > 0 else 0
