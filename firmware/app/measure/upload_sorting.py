"""An upload's second stage: from the records that `upload_cutting` spooled to a sheet."""

import asyncio
import struct

from micropython import const

from vacuum.table_file.layout import Layout
from vacuum.table_file.sheet import Sheet

if False:  # types only
    from app.measure.spool import Spool

_HEAD_BYTES = const(5)
_PIECE_BYTES = const(256)
_RECORDS_PER_STEP = const(8)
_LONG_RECORD = const(80)


async def lay_out(records: "Spool", numbers: "Spool") -> Sheet:
    sheet = Sheet(0, numbers)
    layout = Layout(sheet)
    records.seek(0)
    waiting, at, taken = b"", 0, 0
    while piece := records.read(_PIECE_BYTES):
        waiting, at = waiting[at:] + piece, 0
        while at + _HEAD_BYTES <= len(waiting):
            line, size, is_comment = struct.unpack_from("<HHB", waiting, at)
            start = at + _HEAD_BYTES
            if start + size > len(waiting):
                break
            at = start + size
            layout.take(line, waiting[start:at], is_comment)
            taken += 1
            if not taken % _RECORDS_PER_STEP or size > _LONG_RECORD:
                layout.rest()  # What other tasks do meanwhile needs the room.
                await asyncio.sleep_ms(0)
    return sheet
