"""The entry point of a slot. It lets `import` and `open("/m/...")` read the slot's archive.bin.

littlefs gives each file whole blocks of 4 kB and walks a folder at each `open`, so all modules
and pages lie in one file that stays open. `vacgauge.program.archive` writes it.
"""

import builtins
import io
import struct
import sys
from binascii import crc32

import vfs
from micropython import const

if False:  # types only
    from collections.abc import Callable
    from typing import Any

_ENOENT = const(2)
_ENTRY = const("<IIIBB")  # the name's CRC, offset, size, is source, stays
_ENTRY_BYTES = const(14)
_GET_BUFFER_SIZE = const(11)
_LARGEST_BUFFER = const(255)
_stock_import = builtins.__import__


class Member(io.IOBase):
    """One file of the archive, open for reading."""

    def __init__(self, archive: "Archive", at: int, size: int, source: int, stays: int) -> None:
        self._archive = archive
        self._at = at
        self._end = at + size
        self.size = size
        self.path = "/m.py" if source else "/m.mpy"
        self.stays = stays

    def readinto(self, buffer: "Any") -> int:
        count = min(len(buffer), self._end - self._at)
        self._archive.file.seek(self._at)  # This alone reads no flash.
        self._archive.fill(buffer if count == len(buffer) else memoryview(buffer)[:count])
        self._at += count
        return count

    def ioctl(self, request: int, _: int) -> int:
        return _LARGEST_BUFFER if request == _GET_BUFFER_SIZE else 0

    def close(self) -> None:
        pass


class Archive:
    """A read-only file system, and the importer of the modules in it."""

    def __init__(self, path: str) -> None:
        # Called around each read of the flash. `bool` does nothing until `app.memory` sets them.
        self.before_read: Callable[[], object] = bool
        self.after_read: Callable[[], object] = bool
        self.forgets = True  # `app.memory` decides
        self.file: Any = open(path, "rb")  # noqa: SIM115
        self.file.seek(-8, 2)
        self._index_at, self._places = struct.unpack("<II", self.file.read())
        self._next: Any = None  # the member that the name "m" stands for
        self._loading = ""
        self._passing: dict[str, Any] = {}  # modules that last until the outermost import ends

    def fill(self, buffer: "Any") -> None:
        """From where the file stands."""
        # One more variable, a `with` or a `finally`, and each call takes its frame from the heap.
        self.before_read()
        try:
            self.file.readinto(buffer)
        except BaseException:
            self.after_read()
            raise
        self.after_read()

    def _find(self, name: str) -> "Member | None":
        wanted = crc32(name.encode())
        at = self._index_at + wanted % self._places * _ENTRY_BYTES
        entry = bytearray(_ENTRY_BYTES)
        while True:
            self.file.seek(at)
            self.fill(entry)
            found = struct.unpack(_ENTRY, entry)
            if not found[1]:
                return None
            if found[0] == wanted:
                return Member(self, *found[1:])
            at += _ENTRY_BYTES

    def load(
        self, name: str, _: object = None, __: object = None, members: "Any" = None, level: int = 0
    ) -> "Any":
        """Stands in for `__import__`, which would keep every module and its path for good."""
        if level:  # Only asyncio imports so, and MicroPython 1.26 does not tell a hook who asks.
            name, members = "asyncio." + name if name else "asyncio", True
        modules = sys.modules
        if "m" in modules:  # the module that asks
            self._passing[self._loading] = modules.pop("m")
        if module := modules.get(name) or self._passing.get(name):
            return module
        if not (member := self._find(name)):
            module = _stock_import(name, None, None, members)
            return modules.setdefault(name, module) if name.find(".") < 0 else module
        outer, self._loading, self._next = self._loading, name, member
        try:
            module = _stock_import("m")
            (modules if member.stays or not self.forgets else self._passing)[name] = module
            return module
        except BaseException:
            self._passing.pop(name, None)
            raise
        finally:
            # Nothing here allocates, so a shortage leaves nothing behind.
            modules.pop("m", None)
            self._loading, self._next = outer, None
            if not outer:
                self._passing.clear()

    def mount(self, *_: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        # Saying yes allocates nothing: `import` would take a MemoryError here for "no module".
        if self._next and path == self._next.path:
            return (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)
        raise OSError(_ENOENT)

    def open(self, path: str, _: str) -> "Any":
        member, self._next = self._next or self._find(path), None
        if not member:
            raise OSError(_ENOENT)
        return member


def run(slot: str, watchdog: "Any") -> None:
    archive = Archive(slot + "/archive.bin")
    vfs.mount(archive, "/m")
    sys.path[:] = ["/m", ".frozen"]
    builtins.__import__ = archive.load  # type: ignore[assignment]
    watchdog.feed()
    from app import memory

    memory.call_once(memory.prepare, (archive,))
    watchdog.feed()
    from app import startup

    watchdog.feed()
    startup.run(slot, watchdog)
