"""An upload's first stage: from the stream to a spool of records.

Each record has a head of its line, its size, and whether it is a comment.
"""

import asyncio
import struct

from micropython import const

from app.errors import Refusal
from vacuum.table_file import TableFileError
from vacuum.table_file.records import Records

if False:  # types only
    from typing import Any

    from app.measure.spool import Spool

_PIECE_BYTES = const(256)  # Small, because other tasks wait while a piece is parsed.
_MAX_SPOOLED = const(40 * 1024)


async def cut(stream: "Any", length: int, spool: "Spool") -> None:
    def keep(line: int, record: bytes, is_comment: bool) -> None:
        if spool.size > _MAX_SPOOLED:
            raise TableFileError("the file has too many lines; keep only the table", line)
        spool.write(struct.pack("<HHB", line, len(record), is_comment))
        spool.write(record)

    records = Records(keep, True)
    buffer = bytearray(_PIECE_BYTES)
    while count := await stream.readinto(buffer):
        records.feed(bytes(memoryview(buffer)[:count]))
        length -= count
        await asyncio.sleep_ms(0)
    if length:
        raise Refusal("The upload was interrupted")
    records.finish()
