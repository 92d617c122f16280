"""Bytes that one stage of a job leaves for the next, while the heap holds that stage's code."""

from io import BytesIO

from micropython import const

from app import files

if False:  # types only
    from typing import Any

    from app.system import Hold

_HELD_BYTES = const(480)  # So a table of 20 points touches no flash.


class Spool:
    """Written first, then read after a `seek`. `discard` must follow. Raises OSError."""

    def __init__(self, path: str, hold: "Hold") -> None:
        self.size = 0
        self._path = path
        self._hold = hold
        self._held = BytesIO()
        self._file: Any = None

    def write(self, data: bytes) -> None:
        self.size += len(data)
        if self._held.tell() + len(data) > _HELD_BYTES:
            self._spill()
        self._held.write(data)

    def seek(self, position: int) -> None:
        if self._file:
            self._spill()
        with self._hold:
            (self._file or self._held).seek(position)

    def read(self, size: int) -> bytes:
        with self._hold:
            return (self._file or self._held).read(size)  # type: ignore[no-any-return]

    def discard(self) -> None:
        """Also removes what a power cut left behind."""
        with self._hold:
            try:
                if self._file:
                    self._file.close()
            except OSError:
                pass  # It has been read, or its failure reported.
            files.remove(self._path)
        self._file, self._held = None, BytesIO()

    def _spill(self) -> None:
        held, self._held = self._held.getvalue(), BytesIO()
        with self._hold:
            self._file = self._file or open(self._path, "w+b")  # noqa: SIM115
            self._file.write(held)
