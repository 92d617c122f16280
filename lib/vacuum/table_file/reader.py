"""Turns a file's bytes into a `Sheet`."""

from vacuum.table_file import MAX_BYTES, TableFileError
from vacuum.table_file.layout import Layout
from vacuum.table_file.records import Records
from vacuum.table_file.sheet import Sheet

if False:  # types only
    from collections.abc import Callable
    from typing import Any


class Reader:
    """`feed` the bytes in pieces of any size, then `finish`. Both raise TableFileError.

    `load_header` gives `vacuum.table_file.header`, in place of an import.
    """

    def __init__(
        self, sheet: "Sheet | None" = None, load_header: "Callable[[], Any] | None" = None
    ) -> None:
        self._sheet = sheet or Sheet()
        self._records = Records(Layout(self._sheet, load_header).take, as_bytes=True)
        self._size = 0

    def feed(self, data: bytes) -> None:
        self._size += len(data)
        if self._size > MAX_BYTES:
            raise TableFileError(f"The file is larger than {MAX_BYTES // 1024} kB")
        self._records.feed(data)

    def finish(self) -> Sheet:
        self._records.finish()
        return self._sheet
