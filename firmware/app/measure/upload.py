"""Reads a table file from a stream, in stages that never share the heap."""

import asyncio
import struct

from micropython import const

from app.errors import Refusal
from app.measure.pacing import paced
from app.measure.spool import Spool
from vacuum.table_file import MAX_BYTES, TableFileError

if False:  # types only
    from collections.abc import Generator
    from typing import Any

    from app.system import Hold
    from vacuum.table import Table
    from vacuum.table_file.sheet import Sheet

# Small, because other tasks wait while a piece is parsed.
_PIECE_BYTES = const(256)
_RECORDS_PER_STEP = const(8)
_MAX_SPOOLED = const(40 * 1024)
_HEAD = "<HHB"  # of a spooled record: its line, its size, and whether it is a comment
_HEAD_BYTES = const(5)


async def receive(
    stream: "Any", length: int, hold: "Hold", folder: str, interpolation: str = ""
) -> "tuple[Table, list[str]]":
    """The table in `length` bytes of a stream, and sentences on how it was read.

    A large file passes through `folder`. Raises Refusal.
    """
    if length > MAX_BYTES:
        raise Refusal(f"A table file may have up to {MAX_BYTES // 1024} kB", 413)
    records, numbers = Spool(folder + "/records.tmp", hold), Spool(folder + "/numbers.tmp", hold)
    try:
        await _cut(stream, length, records)
        sheet = await _lay_out(records, numbers)
        records.discard()
        return await paced(_interpreting(sheet, interpolation))
    except TableFileError as error:
        raise Refusal(str(error))
    except OSError as error:
        raise Refusal(f"the flash could not be written ({error}); nothing has changed", 507)
    finally:
        records.discard()
        numbers.discard()


async def _cut(stream: "Any", length: int, spool: Spool) -> None:
    from vacuum.table_file.records import Records

    def keep(line: int, record: bytes, is_comment: bool) -> None:
        if spool.size > _MAX_SPOOLED:
            raise TableFileError("the file has too many lines; keep only the table", line)
        spool.write(struct.pack(_HEAD, line, len(record), is_comment) + record)

    records = Records(keep, True)
    buffer = bytearray(_PIECE_BYTES)
    while count := await stream.readinto(buffer):
        records.feed(bytes(buffer[:count]))
        length -= count
        await asyncio.sleep_ms(0)
    if length:
        raise Refusal("The upload was interrupted")
    records.finish()


async def _lay_out(records: Spool, numbers: Spool) -> "Sheet":
    from vacuum.table_file.layout import Layout
    from vacuum.table_file.sheet import Sheet

    sheet = Sheet(0, numbers)
    layout = Layout(sheet)
    records.seek(0)
    waiting, taken = b"", 0
    while piece := records.read(_PIECE_BYTES):
        waiting += piece
        while len(waiting) >= _HEAD_BYTES:
            line, size, is_comment = struct.unpack_from(_HEAD, waiting)
            end = _HEAD_BYTES + size
            if end > len(waiting):
                break
            layout.take(line, waiting[_HEAD_BYTES:end], is_comment)
            waiting = waiting[end:]
            taken += 1
            if not taken % _RECORDS_PER_STEP:
                await asyncio.sleep_ms(0)
        await asyncio.sleep_ms(0)
    return sheet


def _interpreting(
    sheet: "Sheet", interpolation: str
) -> "Generator[None, None, tuple[Table, list[str]]]":
    from vacuum.table_file.meaning import interpreting

    return interpreting(sheet, interpolation)
