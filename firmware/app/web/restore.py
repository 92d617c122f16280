"""Reads a backup file as a stream, and applies all of it or nothing."""

import os

from micropython import const

from app import files
from app.errors import Refusal
from app.transient import borrowed
from app.web.backup_format import FORMAT, LEFT_OUT, MAGIC
from vacuum.table import Table

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller

_MAX_BYTES = const(48 * 1024)
_MAX_LINE = const(250)
_MAX_POINTS = const(512)


async def restore(request: "Request", controller: "Controller") -> "dict[str, Any]":
    if request.content_length > _MAX_BYTES:
        raise Refusal(f"a backup has up to {_MAX_BYTES // 1024} kB; this file is not one", 413)
    store = controller.store
    before = os.listdir(store.folder)
    try:
        changes = await _read(_Lines(request.stream), controller)
        return {"changed": store.update(changes, internal=True)}
    except OSError as error:
        with borrowed("app.web.reply") as reply:
            raise reply.unsaved(controller, error)
    finally:
        # Tables go to flash as they arrive, and count only once the settings name them.
        for name in os.listdir(store.folder):
            in_use = name in before or name in (store["ch1.table"], store["ch2.table"])
            if name.startswith("table-") and not in_use:
                with controller.hold:
                    files.remove(store.folder + "/" + name)


async def _read(lines: "_Lines", controller: "Controller") -> "dict[str, Any]":
    words = (await lines.first()).split()
    if len(words) != 2 or not words[0].endswith(MAGIC.encode()):  # an editor may add a BOM
        raise Refusal("this file is not a backup of a gauge controller")
    if words[1] != str(FORMAT).encode():
        raise Refusal(f"this version reads backups of format {FORMAT} only; update it first")
    if await lines.read() or lines.section != b"[settings]":
        raise lines.refusal("[settings] is expected")
    # One room for both tables, taken while the heap still has it in one piece.
    table = Table((), _MAX_POINTS)
    changes = await _read_settings(lines, controller)
    for number in (1, 2):
        present = lines.section == f"[table {number}]".encode()
        changes[f"ch{number}.table"] = (
            await _keep_table(lines, table, controller) if present else ""
        )
    table.release()
    if lines.section != b"[end]":
        raise lines.refusal("[table 1], [table 2] or [end] is expected, in that order")
    return changes


async def _read_settings(lines: "_Lines", controller: "Controller") -> "dict[str, Any]":
    """What the file does not name goes back to its default."""
    store = controller.store
    with borrowed("app.settings.schema") as schema:
        settings = schema.public(schema.defaults(store.board_name))
    del schema, settings[LEFT_OUT]
    with borrowed("app.web.body") as body:
        while line := await lines.read():
            name, _, text = line.partition(b"=")
            try:
                ((key, value),) = body.parse_json(
                    b'{"' + name.strip() + b'":' + text + b"}"
                ).items()
            except (Refusal, ValueError):
                raise lines.refusal("a line such as modbus.id = 1 is expected")
            if key not in settings:
                raise lines.refusal(f"{key} is not a setting that this version restores")
            settings[key] = value
    # What stays the same would only fill the heap, but a new gauge resets an unnamed calibration.
    return {key: value for key, value in settings.items() if value != store[key] or ".cal_" in key}


async def _keep_table(lines: "_Lines", table: Table, controller: "Controller") -> "Any":
    """Strictly as it was written: the parser for users' files would not fit the heap as well."""
    expected = f"{lines.section.decode()} has volts,mbar and then 2 to {_MAX_POINTS} steady points"
    table.clear()
    try:
        if await lines.read() != b"volts,mbar":
            raise ValueError
        while line := await lines.read():
            volts, mbar = line.decode().split(",")
            _add_point(table, float(volts), float(mbar))
        if len(table.levels) < 2:
            raise ValueError
    except (ValueError, UnicodeError):
        raise lines.refusal(expected)
    with borrowed("app.measure.tables") as tables:
        return tables.write(controller, table)


def _add_point(table: Table, volts: float, mbar: float) -> None:
    signals, levels = table.signals, table.levels
    in_range = -1 <= volts <= 15 and (1e-15 < mbar < 2e6 or not (mbar or levels))
    if not in_range or len(levels) == _MAX_POINTS:
        raise ValueError
    table.add(volts, mbar)
    if len(levels) > 1:
        onwards = (signals[-1] - signals[-2]) * (1 if signals[1] > signals[0] else -1)
        if onwards <= 0 or levels[-1] <= levels[-2]:
            raise ValueError


class _Lines:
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
            if line and not line.startswith(b"#"):
                return line

    def refusal(self, cause: str) -> Refusal:
        return Refusal(f"line {self._number} of the backup: {cause}")

    async def _line(self) -> bytes:
        self._number += 1
        while b"\n" not in self._input and len(self._input) <= _MAX_LINE:
            count = await self._stream.readinto(self._buffer)
            if not count and self._input.strip() != b"[end]":
                raise Refusal("the backup is cut short: it does not reach [end]")
            self._input += bytes(self._buffer[:count]) or b"\n"
        line, _, self._input = self._input.partition(b"\n")
        if len(line) > _MAX_LINE:
            raise self.refusal("the line is too long")
        return line.strip()
