"""The entry point of a slot. It lets `import` read the slot's modules.bin.

littlefs gives each file whole blocks of 4 kB and each folder two, so as single files the modules
of two slots would not fit the OTA build. modules.bin holds a count, an index sorted by path,
and the modules, each after a line that names those it imports; `vacgauge.bundle` writes it.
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
        self._chosen = b""  # the path that "/m" stands for

    def load(self, name: str) -> None:
        """Like `__import__`, which would keep the path of each module's file for ever.

        Here all come from one path, each after those that it imports.
        """
        if name in sys.modules:
            return
        path = "/" + name.replace(".", "/")
        try:
            self._index.seek(self._find(path + ".mpy")[0])
        except OSError:  # a package, or source
            __import__(name)
            return
        for needed in self._index.readline().decode().split():
            self.load(needed)
        if "m" in sys.modules:  # asked by a module that is itself being loaded
            __import__(name)
        elif name not in sys.modules:
            self._chosen = path.encode()
            try:
                sys.modules[name] = __import__("m")
            finally:
                sys.modules.pop("m", None)

    def mount(self, *_: bool) -> None:
        pass

    def _find(self, path: str) -> "tuple[int, ...]":
        stem, _, suffix = path.encode().partition(b".")
        stem = (self._chosen if stem == b"/m" else stem) + b"\0"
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
        size -= len(file.readline())
        if path.endswith(".mpy"):
            return file  # Bytecode says where it ends, so it is read in place.
        with file:
            return io.BytesIO(file.read(size))


def run(slot: str, watchdog: "Any") -> None:
    modules = Modules(slot + "/modules.bin")
    vfs.mount(modules, "/m")
    sys.path.insert(0, "/m")
    watchdog.feed()
    modules.load("app.startup")
    sys.modules["app.transient"].load = modules.load  # type: ignore[attr-defined]
    watchdog.feed()
    sys.modules["app.startup"].run(slot, watchdog)
