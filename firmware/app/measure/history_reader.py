"""Reads the history back, oldest first.

Its iterators also give None, between short steps, for the caller to let other tasks run.
"""

import struct

from app.measure import history
from app.measure.history import BLOCK_BYTES, FOLDER, RECORD, RECORD_BYTES

if False:  # types only
    from collections.abc import Generator, Iterator

    from app.measure.trend import Trend

    Record = list[int]  # as in `history.RECORD`

_PIECE_BYTES = 16 * RECORD_BYTES


class History:
    """What is stored at this moment, followed by the interval under way."""

    def __init__(self, trend: "Trend") -> None:
        self._hold = trend.system.hold
        with self._hold:
            batch = history.read_batch()
            self._blocks = history.blocks()
            size, is_filed = 0, False
            if self._blocks:
                size, is_filed = history.block_end(self._blocks[-1], batch)
        now = history.interval(trend, history.start_number(trend, batch), False)
        self._rest = (b"" if is_filed else batch) + struct.pack(RECORD, *now)
        # Positions count bytes, as if every block but the newest were full.
        self._filed = max(len(self._blocks) - 1, 0) * BLOCK_BYTES + size - size % RECORD_BYTES

    def merged(self, count: "int | None", span_s: int) -> "Iterator[Record | None]":
        """The last `count` stored records, or all, as one for each `span_s` seconds or less."""
        end = self._filed + len(self._rest) - RECORD_BYTES
        first = 0 if count is None else max(end - count * RECORD_BYTES, 0)
        row: Record | None = None
        for record in self._dated(first):
            if not record:
                yield None
                continue
            if row and row[0] == record[0] and (row[1] - 1) // span_s == (record[1] - 1) // span_s:
                for at in (3, 5, 7):
                    record[at] = min(record[at], row[at])
                    record[at + 1] = max(record[at + 1], row[at + 1])
            elif row:
                yield row
            row = record
        yield row

    def _dated(self, first: int) -> "Iterator[Record | None]":
        """A clock that was given late also tells the time of that start's earlier records."""
        start, offset = -1, 0
        for position, record in self._records(first):
            if record:
                if record[0] != start:
                    start = record[0]
                    offset = record[2] or (yield from self._offset(position, start))
                record[2] = record[2] or offset
            yield record

    def _offset(self, first: int, start: int) -> "Generator[None, None, int]":
        records = self._records(first)
        try:
            for _, record in records:
                if not record:
                    yield None
                elif record[0] != start or record[2]:
                    return record[2] if record[0] == start else 0
            return 0
        finally:
            records.close()

    def _records(self, position: int) -> "Generator[tuple[int, Record | None], None, None]":
        while position < self._filed:
            index, at = divmod(position, BLOCK_BYTES)
            end = min(position - at + BLOCK_BYTES, self._filed)
            with self._hold:
                file = open(f"{FOLDER}/{self._blocks[index]}", "rb")  # noqa: SIM115
            with file:
                file.seek(at)
                for first in range(position, end, _PIECE_BYTES):
                    with self._hold:
                        piece = file.read(min(_PIECE_BYTES, end - first))
                    yield from _unpacked(piece, first)
            position = end
        yield from _unpacked(self._rest[position - self._filed :], position)


def _unpacked(piece: bytes, position: int) -> "Iterator[tuple[int, Record | None]]":
    for at in range(0, len(piece) - RECORD_BYTES + 1, RECORD_BYTES):
        yield position + at, list(struct.unpack_from(RECORD, piece, at))
    yield position, None
