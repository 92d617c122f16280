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
    waiting, taken = b"", 0
    while piece := records.read(_PIECE_BYTES):
        waiting += piece
        while len(waiting) >= _HEAD_BYTES:
            line, size, is_comment = struct.unpack_from("<HHB", waiting)
            end = _HEAD_BYTES + size
            if end > len(waiting):
                break
            layout.take(line, waiting[_HEAD_BYTES:end], is_comment)
            waiting = waiting[end:]
            taken += 1
            if not taken % _RECORDS_PER_STEP or size > _LONG_RECORD:
                layout.rest()  # What other tasks do meanwhile needs the room.
                await asyncio.sleep_ms(0)
    return sheet
