"""Reads a table from a stream. Borrowed, and it borrows the parser one step at a time."""

import gc

from micropython import const

from app.errors import Refusal
from app.transient import borrowed
from vacuum.table_file import MAX_BYTES, TableFileError

if False:  # types only
    from typing import Any

    from app.system import Hold
    from vacuum.table import Table
    from vacuum.table_file.sheet import Sheet

# Small, because other tasks wait while a piece is parsed.
_PIECE = const(128)


async def receive(stream: "Any", length: int, hold: "Hold") -> "tuple[Table, list[str]]":
    """The table in `length` bytes of a stream, and sentences on what was assumed."""
    if length > MAX_BYTES:
        raise Refusal(f"A table file may have up to {MAX_BYTES // 1024} kB", 413)
    try:
        sheet = await _read(stream, length, hold)
        columns, notes = _load("meaning", hold).decide(sheet)
        del sheet
        return _load("points", hold).build(*columns), notes
    except TableFileError as error:
        raise Refusal(str(error))


async def _read(stream: "Any", length: int, hold: "Hold") -> "Sheet":
    with borrowed("vacuum.table_file.sheet") as module:
        # The large arrays first, before the parser's code has filled the gaps.
        sheet = module.Sheet(length)
        reader = _load("reader", hold).Reader(sheet, lambda: _load("header", hold))
    buffer = bytearray(_PIECE)
    while count := await stream.readinto(buffer):
        reader.feed(bytes(buffer[:count]))
        length -= count
    if length:
        raise Refusal("The upload was interrupted")
    return reader.finish()  # type: ignore[no-any-return]


def _load(step: str, hold: "Hold") -> "Any":
    """A module that lasts only as long as it is used."""
    with hold:
        gc.collect()  # The room of the step before is needed in one piece.
    with borrowed("vacuum.table_file." + step) as module:
        return module
