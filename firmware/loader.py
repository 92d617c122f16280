"""The entry point of a slot. It lets `import` read the slot's modules.bin.

littlefs gives each file whole blocks of 4 kB and each folder two, so as single files the modules
of two slots would not fit the OTA build. modules.bin holds a count, an index sorted by path,
and the modules; `vacgauge.bundle` writes it.
"""

import io
import struct
import sys

import vfs
from micropython import const

if False:  # types only
    from typing import Any


_ENOENT = const(2)
# An entry: the path without its suffix, the suffix, offset and size. A folder has offset 0.
_SUFFIX_AT = const(48)
_OFFSET_AT = const(52)
_ENTRY_BYTES = const(60)


class Modules:
    """As much of a read-only file system as `import` uses. The index stays in flash."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._index = open(path, "rb")  # noqa: SIM115
        self._count = struct.unpack("<H", self._index.read(2))[0]
        # The last entry read. An import asks for x, x.py and x.mpy in turn: one search serves all.
        self._entry = bytearray(_ENTRY_BYTES)

    def mount(self, *_: bool) -> None:
        pass

    def _find(self, path: str) -> "tuple[int, ...]":
        stem, _, suffix = path.encode().partition(b".")
        stem += b"\0"
        entry = self._entry
        low, high = 0, self._count
        while not entry.startswith(stem):
            if low == high:
                raise OSError(_ENOENT)
            middle = (low + high) // 2
            self._index.seek(2 + middle * _ENTRY_BYTES)
            self._index.readinto(entry)
            if entry < stem:
                low = middle + 1
            else:
                high = middle
        if not entry.startswith(suffix + b"\0", _SUFFIX_AT):
            raise OSError(_ENOENT)
        return struct.unpack_from("<II", entry, _OFFSET_AT)

    def stat(self, path: str) -> "tuple[int, ...]":
        offset, size = self._find(path)
        return (0x8000 if offset else 0x4000, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def open(self, path: str, _: str) -> "Any":
        offset, size = self._find(path)
        file = open(self._path, "rb")  # noqa: SIM115
        file.seek(offset)
        if path.endswith(".mpy"):
            return file  # Bytecode says where it ends, so it is read in place.
        with file:
            return io.BytesIO(file.read(size))


def mount(slot: str) -> None:
    # A short name, since the path of every module stays in the heap.
    vfs.mount(Modules(slot + "/modules.bin"), "/m")
    sys.path.insert(0, "/m")


def run(slot: str, watchdog: "Any") -> None:
    mount(slot)
    watchdog.feed()
    from app import startup

    watchdog.feed()
    startup.run(slot, watchdog)
