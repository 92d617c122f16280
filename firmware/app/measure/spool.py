"""Bytes that one stage of a job leaves for the next, while the heap holds that stage's code."""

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
        # It keeps its room when emptied, so the stages never need a hole of that size.
        self._held = bytearray(_HELD_BYTES)
        self._held[:] = b""
        self._at = 0  # in `_held`, if that is all there is
        self._file: Any = None

    def write(self, data: bytes) -> None:
        self.size += len(data)
        if len(self._held) + len(data) > _HELD_BYTES:
            self._spill()
        self._held += data

    def seek(self, position: int) -> None:
        self._at = position
        if self._file:
            self._spill()
            self._held = bytearray()
            with self._hold:
                self._file.seek(position)

    def read(self, size: int) -> bytes:
        if not self._file:
            self._at += size
            return bytes(memoryview(self._held)[self._at - size : self._at])
        with self._hold:
            return self._file.read(size)  # type: ignore[no-any-return]

    def discard(self) -> None:
        """Also removes what a power cut left behind."""
        with self._hold:
            try:
                if self._file:
                    self._file.close()
            except OSError:
                pass  # It has been read, or its failure reported.
            files.remove(self._path)
        self._file, self._held = None, bytearray()

    def _spill(self) -> None:
        with self._hold:
            self._file = self._file or open(self._path, "w+b")  # noqa: SIM115
            self._file.write(self._held)
        self._held[:] = b""
