"""Reads a backup from a stream, one section at a time, each with code of its own."""

import asyncio

from micropython import const

from app.errors import Refusal
from app.web.backup import FORMAT, MAGIC

if False:  # types only
    from collections.abc import Awaitable
    from typing import Any

    from app.settings.store import Store
    from app.system import Hold

_MAX_BYTES = const(48 * 1024)
_MAX_LINE = const(250)
_LINES_PER_STEP = const(16)


async def read(stream: "Any", length: int, store: "Store", hold: "Hold") -> "dict[str, Any]":
    """The changes that restore it. Its tables go to flash as they arrive. Raises Refusal."""
    if length > _MAX_BYTES:
        raise Refusal(f"a backup has up to {_MAX_BYTES // 1024} kB; this file is not one", 413)
    lines = Lines(stream)
    words = (await lines.first()).split()
    if len(words) != 2 or not words[0].endswith(MAGIC.encode()):  # an editor may add a BOM
        raise Refusal("this file is not a backup of a gauge controller")
    if words[1] != str(FORMAT).encode():
        raise Refusal(f"this version reads backups of format {FORMAT} only; update it first")
    if await lines.read() or lines.section != b"[settings]":
        raise lines.refusal("[settings] is expected")
    await asyncio.sleep_ms(0)
    changes = await _read_settings(lines, store)
    changes.update(await _read_tables(lines, store, hold))
    if lines.section != b"[end]":
        raise lines.refusal("[table 1], [table 2] or [end] is expected, in that order")
    return changes


def _read_settings(lines: "Lines", store: "Store") -> "Awaitable[dict[str, Any]]":
    from app.web.backup.settings_section import read_settings

    return read_settings(lines, store)


def _read_tables(lines: "Lines", store: "Store", hold: "Hold") -> "Awaitable[dict[str, str]]":
    from app.web.backup.table_sections import read_tables

    return read_tables(lines, store, hold)


class Lines:
    def __init__(self, stream: "Any") -> None:
        self.section = b""
        self._stream = stream
        self._buffer = bytearray(_MAX_LINE)
        self._input = b""
        self._number = 0

    async def first(self) -> bytes:
        try:
            return await self._line()
        except Refusal:
            return b""

    async def read(self) -> bytes:
        """The section's next line, without blanks and comments; empty when `section` changes."""
        while True:
            line = await self._line()
            if line.startswith(b"["):
                self.section = line
                return b""
            if line and (line[0] != 0x23 or line.startswith(b"# interpolation:")):
                return line

    def refusal(self, cause: str) -> Refusal:
        return Refusal(f"line {self._number} of the backup: {cause}")

    async def _line(self) -> bytes:
        self._number += 1
        if not self._number % _LINES_PER_STEP:
            await asyncio.sleep_ms(0)
        while b"\n" not in self._input and len(self._input) <= _MAX_LINE:
            count = await self._stream.readinto(self._buffer)
            if not count and self._input.strip() != b"[end]":
                raise Refusal("the backup is cut short: it does not reach [end]")
            self._input += bytes(self._buffer[:count]) or b"\n"
        line, _, self._input = self._input.partition(b"\n")
        if len(line) > _MAX_LINE:
            raise self.refusal("the line is too long")
        return line.strip()
