"""Uploaded tables: receiving, describing and saving them. Borrowed."""

import gc
import json

from micropython import const

from app.errors import Refusal
from app.measure import gauge
from app.transient import borrowed
from vacuum import rows
from vacuum.table_file import MAX_BYTES, TableFileError

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    from app.controller import Controller
    from vacuum.table import Table
    from vacuum.table_file.sheet import Sheet

# Small, because other tasks wait while a piece is parsed.
_PIECE = const(256)


async def receive(stream: "Any", length: "int | None") -> "tuple[Table, list[str]]":
    """The table in a stream, and sentences on what was assumed. Raises Refusal.

    With a `length`, a stream that ends before it was interrupted.
    """
    if length and length > MAX_BYTES:
        raise Refusal(f"A table file may have up to {MAX_BYTES // 1024} kB", 413)
    try:
        return _interpret(await _read(stream, length))
    except TableFileError as error:
        raise Refusal(str(error))


async def _read(stream: "Any", length: "int | None") -> "Sheet":
    gc.collect()
    buffer = bytearray(_PIECE)
    with borrowed("vacuum.table_file.reader") as module:
        reader = module.Reader()
        received = 0
        while count := await stream.readinto(buffer):
            reader.feed(bytes(buffer[:count]))
            received += count
        if length and received < length:
            raise Refusal("The upload was interrupted")
        return reader.finish()  # type: ignore[no-any-return]


def _interpret(sheet: "Sheet") -> "tuple[Table, list[str]]":
    gc.collect()  # The reader's room is needed in one piece.
    with borrowed("vacuum.table_file.meaning") as meaning:
        return meaning.interpret(sheet)  # type: ignore[no-any-return]


def describe(table: "Table", notes: "list[str]") -> "Iterator[str]":
    """Pieces of a JSON object: count, range, notes, and points as [volts, mbar]."""
    lowest, highest = table.range()
    yield f'{{"count": {len(table.levels)}, "range": [{lowest:.6g}, {highest:.6g}], '
    yield f'"notes": {json.dumps(notes)}, "points": ['
    separator = ""
    for volts, mbar in rows.points(table):
        if mbar:
            yield f"{separator}[{volts:.6f}, {mbar:.6g}]"
            separator = ", "
    yield "]}"


def uploaded(controller: "Controller", index: int) -> "Table | None":
    """The channel's upload, even while a preset is selected. Raises Refusal if it is damaged."""
    prefix = f"ch{index + 1}."
    name = controller.store[prefix + "table"]
    settings = {prefix + "gauge": "custom" if name else "none", prefix + "table": name}
    return gauge.load(settings.get, prefix, controller.store.folder)


def write(controller: "Controller", table: "Table") -> str:
    """Put the table in flash and return its name, which counts once a chN.table holds it."""
    folder = controller.store.folder
    with borrowed("app.measure.stored") as stored:
        name: str = stored.name_of(table)
        try:
            stored.read(folder, name, "")
        except Refusal:
            with controller.hold:
                stored.write(folder, table)
    if any(not channel.table for channel in controller.meter.channels):
        # If this has mended a damaged file, no setting is going to change.
        controller.meter.configure()
    return name


def save(controller: "Controller", index: int, table: "Table") -> None:
    """Make it the channel's gauge, all or nothing. Raises OSError."""
    prefix = f"ch{index + 1}."
    changes = {prefix + "table": write(controller, table), prefix + "gauge": "custom"}
    controller.store.update(changes, internal=True)
