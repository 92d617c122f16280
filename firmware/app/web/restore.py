"""Reads a backup file as a stream, and applies all of it or nothing."""

import os

from micropython import const

from app import files
from app.errors import Refusal
from app.transient import borrowed
from app.web.backup import FORMAT, LEFT_OUT, MAGIC
from app.web.reply import unsaved

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller

_MAX_BYTES = const(48 * 1024)
_MAX_LINE = const(250)  # fits the table reader's buffer


async def restore(request: "Request", controller: "Controller") -> "dict[str, Any]":
    if request.content_length > _MAX_BYTES:
        raise Refusal(f"a backup has up to {_MAX_BYTES // 1024} kB; this file is not one", 413)
    store = controller.store
    before = os.listdir(store.folder)
    try:
        changes = await _read(_Lines(request.stream), controller)
        return {"changed": store.update(changes, internal=True)}
    except OSError as error:
        raise unsaved(controller, error)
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
    changes = await _read_settings(lines, controller)
    for number in (1, 2):
        present = lines.section == f"[table {number}]".encode()
        changes[f"ch{number}.table"] = await _read_table(lines, controller) if present else ""
    if lines.section != b"[end]":
        raise lines.refusal("[table 1], [table 2] or [end] is expected, in that order")
    return changes


async def _read_settings(lines: "_Lines", controller: "Controller") -> "dict[str, Any]":
    """What the file does not name goes back to its default."""
    store = controller.store
    with borrowed("app.settings.change") as change:
        defaults = change.defaults(store.board_name)
        settings = {key: defaults[key] for key in store.public() if key != LEFT_OUT}
    del change, defaults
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
    return settings


async def _read_table(lines: "_Lines", controller: "Controller") -> "Any":
    section = lines.section.decode()
    with borrowed("app.measure.tables") as tables:
        try:
            table, _ = await tables.receive(lines, None)
        except Refusal as refusal:
            raise Refusal(f"in {section} of the backup: {refusal}")
        return tables.write(controller, table)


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

    async def readinto(self, buffer: memoryview) -> int:
        """The section as a stream, a line at a time."""
        line = await self.read()
        if line:
            line += b"\n"
            buffer[: len(line)] = line
        return len(line)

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
