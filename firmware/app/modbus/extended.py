"""Serves the registers that `registers` declares. Reading a measured value allocates nothing."""

import asyncio
from struct import pack_into

from app import memory
from app.errors import Refusal
from app.modbus import layout
from app.modbus.limits import exception_for, limit
from app.modbus.process_block import NAN, ProcessBlock
from app.modbus.registers import CHOICES, DETAILS, KINDS, ROLES, SOURCES, STARTS
from app.modbus.sources import UNSET
from modbus_rtu.functions import ILLEGAL_ADDRESS
from vacuum.units import mbar_per

if False:  # types only
    from typing import Any

    from app.modbus.sources import Sources
    from modbus_rtu.functions import Frame


def _row_at(address: int) -> int:
    row, past = 0, len(STARTS)
    while past - row > 1:
        middle = (row + past) >> 1
        if STARTS[middle] <= address:
            row = middle
        else:
            past = middle
    return row


class ExtendedMap:
    def __init__(self, parts: "Sources") -> None:
        self.parts, self._store = parts, parts.store
        # For callbacks only: none interrupts another, so a reply holds one instant.
        self.read = ProcessBlock(parts, self._read_rows).read
        self._value = bytearray(4)
        self._at_chores = False

    def _read_rows(self, start: int, count: int, out: "Frame", at: int) -> int:
        value, stop = self._value, start + count
        first = row = _row_at(start)
        # Checked first, since a refused request must stay as it came.
        while KINDS[row] and STARTS[row + 1] < stop:
            row += 1
        if not KINDS[row]:
            return ILLEGAL_ADDRESS
        if _splits_float(first, start) or _splits_float(row, stop):
            self.parts.note_split(start, count)
        row = first
        for address in range(start, stop):
            if address == STARTS[row + 1]:
                row += 1
            word = address - STARTS[row]
            if KINDS[row] >= layout.UINT32:
                if address == start or not word & 1:
                    self._put(row, word >> 1, value)
                byte = 2 * (word & 1) ^ self.parts.order
            else:
                self._put(row, word, value)
                byte = 0
            out[at] = value[byte]
            out[at + 1] = value[byte ^ 1]
            at += 2
        return 0

    def _put(self, row: int, index: int, out: bytearray) -> None:
        """Put the row's value, or its element `index`, at the head of `out`, big-endian."""
        kind, role, source = KINDS[row], ROLES[row], SOURCES[row]
        value: Any = 0
        if callable(source):
            value = source(self.parts, DETAILS[row] + index)
        elif source and role != layout.COMMAND:
            value = self._store[source]

        if kind == layout.TEXT:
            pack_into("2s", out, 0, (value or "").encode()[2 * index : 2 * index + 2] + b"\0\0")
        elif value is None:
            pack_into(">f", out, 0, NAN)
        elif kind >= layout.READING:
            value.write(out, 0, kind == layout.READING_MBAR)
        elif kind == layout.FLOAT:
            if role == layout.UNIT_LIMIT:
                # Five digits, so that 100 mTorr comes back as it was written.
                value = float(f"{value / mbar_per(self._store['unit']):.5g}")
            pack_into(">f", out, 0, value)
        elif kind == layout.UINT32:
            pack_into(">I", out, 0, value)
        else:
            if kind == layout.ENUM:
                choices = CHOICES[DETAILS[row]]
                value = choices.count(" ", 0, choices.index(f" {value} "))
            pack_into(">H", out, 0, value & 0xFFFF)

    async def write(self, start: int, count: int, data: bytes) -> int:
        first, past = _row_at(start), _row_at(start + count)
        if STARTS[first] != start or STARTS[past] != start + count:
            return ILLEGAL_ADDRESS
        if min(ROLES[first:past]) == layout.LIVE:
            return ILLEGAL_ADDRESS
        # Many PLCs write the same values in every cycle; that must cost no import.
        differing = []
        for row in range(first, past):
            sent = data[2 * (STARTS[row] - start) : 2 * (STARTS[row + 1] - start)]
            if KINDS[row] >= layout.UINT32:
                sent = bytes(sent[byte ^ self.parts.order] for byte in range(4))
            if self._is_news(row, sent):
                differing.append((row, sent))
        try:
            if any(ROLES[row] < layout.LIMIT for row, _ in differing):
                from app.modbus.writes import apply

                return await apply(self, differing)
            if differing:
                self._store.update({SOURCES[row]: self.limit(row, sent) for row, sent in differing})
        except Refusal as refusal:
            return exception_for(refusal)
        return 0

    def describe(self, address: int) -> "tuple[int, int, int]":
        """The start, kind and role of the row at this address."""
        row = _row_at(address)
        return STARTS[row], KINDS[row], ROLES[row]

    def _is_news(self, row: int, sent: bytes) -> bool:
        if ROLES[row] == layout.GAUGE and self._store[SOURCES[row][:4] + "doubt"]:
            return True
        if KINDS[row] == layout.TEXT:
            return sent.rstrip(b"\0") != (self._store[SOURCES[row]] or "").encode()
        held = bytearray(len(sent))
        self._put(row, 0, held)
        return held != sent

    def limit(self, row: int, sent: bytes) -> "float | str | None":
        """What the store is to get for this row's limit. Raises Refusal."""
        if sent == UNSET:
            return None
        if ROLES[row] == layout.LIMIT:
            return limit(self._store, SOURCES[row], sent)
        unit = self._store["unit"]
        return f"{limit(self._store, SOURCES[row], sent, mbar_per(unit)):.6g} {unit}"

    def look_for_chores(self) -> None:
        """Once a second: keep the copy of the log fresh, and end a trial of line settings."""
        parts = self.parts
        if not self._at_chores and (parts.log_stamp != parts.events.stamp or parts.trial_is_over()):
            asyncio.create_task(self._do_chores())
            self._at_chores = True

    async def _do_chores(self) -> None:
        try:
            async with memory.turn:
                from app.modbus.chores import copy_log, end_trial

                copy_log(self.parts)
                await end_trial(self.parts)
        except (MemoryError, Refusal):
            pass  # They are still due at the next look.
        finally:
            self._at_chores = False


def _splits_float(row: int, address: int) -> bool:
    return KINDS[row] >= layout.FLOAT and address == STARTS[row] + 1
