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


_PATH_BYTES = const(48)
_ENTRY_BYTES = const(56)  # the path, then offset and size; a folder has offset 0


class Modules:
    """As much of a read-only file system as `import` uses. The index stays in flash."""

    def __init__(self, path: str) -> None:
        self.path = path

    def mount(self, *_: bool) -> None:
        pass

    def find(self, path: str) -> "tuple[int, ...]":
        key = path.encode() + b"\0"
        entry = bytearray(_ENTRY_BYTES)
        with open(self.path, "rb") as file:
            low, high = 0, struct.unpack("<H", file.read(2))[0]
            while low < high:
                index = (low + high) // 2
                file.seek(2 + index * _ENTRY_BYTES)
                file.readinto(entry)
                if entry.startswith(key):
                    return struct.unpack_from("<II", entry, _PATH_BYTES)
                if entry < key:
                    low = index + 1
                else:
                    high = index
        raise OSError(2)  # ENOENT

    def stat(self, path: str) -> "tuple[int, ...]":
        offset, size = self.find(path)
        return (0x8000 if offset else 0x4000, 0, 0, 0, 0, 0, size, 0, 0, 0)

    def open(self, path: str, _: str) -> "Any":
        offset, size = self.find(path)
        file = open(self.path, "rb")  # noqa: SIM115
        file.seek(offset)
        if path.endswith(".mpy"):
            return file  # Bytecode says where it ends, so it is read in place.
        with file:
            return io.BytesIO(file.read(size))


def mount(slot: str) -> None:
    vfs.mount(Modules(slot + "/modules.bin"), "/modules")
    sys.path.insert(0, "/modules")


def run(slot: str, watchdog: "Any") -> None:
    mount(slot)
    from app import startup

    startup.run(slot, watchdog)
