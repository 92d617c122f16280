"""MicroPython's .bin for an ESP32: a bootloader, a partition table and the application."""

import hashlib
import re
import struct
from dataclasses import dataclass
from pathlib import Path

from vacgauge.errors import UserError

OLDEST, NEWEST = (1, 26, 1), (1, 29)
VERSIONS = "1.26.1 to 1.29"
MAX_BYTES = 4 << 20
TABLE_ADDRESS, TABLE_BYTES = 0x8000, 0xC00

_APPLICATION_ADDRESS = 0x10000
_PROGRAM, _APP_DESCRIPTION = b"\xe9", b"\x32\x54\xcd\xab"
_ROW = struct.Struct("<2sBBII16s4x")
_ROW_MARK, _CHECKSUM_MARK = b"\xaa\x50", b"\xeb\xeb".ljust(16, b"\xff")
_APPLICATION, _DATA, _FILES = 0, 1, 0x81


@dataclass(frozen=True)
class Processor:
    """`name` is esptool's word for it, and `offset` the address of its bootloader."""

    label: str
    name: str
    offset: int


# By the chip ID in a program's header.
PROCESSORS = {0: Processor("ESP32", "esp32", 0x1000), 9: Processor("ESP32-S3", "esp32s3", 0)}


@dataclass(frozen=True)
class Partition:
    kind: int
    address: int
    size: int
    label: bytes


@dataclass(frozen=True)
class Runtime:
    """A file that has been checked. `version` is None if it does not say."""

    path: Path
    content: bytes
    processor: Processor
    version: tuple[int, ...] | None

    @property
    def build(self) -> str:
        """The name of the stock variant, such as ESP32_GENERIC-OTA, or "" if it is none."""
        found = re.search(rb"\0(ESP32_GENERIC[\w-]*)\0", self.content)
        return found[1].decode() if found else ""

    @property
    def table(self) -> bytes:
        return self.content[TABLE_ADDRESS - self.processor.offset :][:TABLE_BYTES]


def is_supported(version: tuple[int, ...]) -> bool:
    return version >= OLDEST and version[:2] <= NEWEST


def load(path: Path) -> Runtime:
    with path.open("rb") as file:
        return check(path, file.read(MAX_BYTES))


def check(path: Path, content: bytes) -> Runtime:
    """Refuse what is not such a file, or is not whole by its own checksums."""
    wanted = "wanted is the .bin of MicroPython for the ESP32 or the ESP32-S3"
    if content[:1] != _PROGRAM:
        raise UserError(f"{path} is not such an image; {wanted}")
    processor = PROCESSORS.get(int.from_bytes(content[12:14], "little"))
    if processor is None:
        raise UserError(f"{path} is for another chip; {wanted}")
    if content[32:36] == _APP_DESCRIPTION:
        raise UserError(f"{path} is an .app-bin, which has no bootloader; {wanted}")
    banner = re.search(rb"MicroPython v(\d+)\.(\d+)\.(\d+)", content)
    runtime = Runtime(
        path, content, processor, tuple(map(int, banner.groups())) if banner else None
    )
    if not (rows := partitions(runtime.table)):
        raise UserError(f"{path} is not such an image; {wanted}")
    start = next((row.address for row in rows if row.kind == _APPLICATION), _APPLICATION_ADDRESS)
    if not (_is_whole(content) and _is_whole(content[start - processor.offset :])):
        raise UserError(f"{path} is damaged or cut short: its SHA-256 does not match")
    if runtime.version and not is_supported(runtime.version):
        version = ".".join(map(str, runtime.version))
        raise UserError(f"{path} is MicroPython {version}; the firmware needs {VERSIONS}")
    return runtime


def partitions(table: bytes) -> list[Partition]:
    """The rows of a partition table; none if it is not one, or is damaged."""
    rows: list[Partition] = []
    for at in range(0, len(table) - _ROW.size + 1, _ROW.size):
        mark, kind, _, address, size, label = _ROW.unpack_from(table, at)
        if mark != _ROW_MARK:
            damaged = table[at:].startswith(_CHECKSUM_MARK) and not table.startswith(
                _sealed(table[:at])
            )
            return [] if damaged else rows
        rows.append(Partition(kind, address, size, label.rstrip(b"\0")))
    return []


def files_partition(rows: list[Partition], flash_bytes: int = MAX_BYTES) -> Partition:
    """Where MicroPython keeps its files: in the row `vfs`, or else behind the last row."""
    end = max(row.address + row.size for row in rows)
    behind = Partition(_DATA, end, flash_bytes - end, b"vfs")
    return next((row for row in rows if row.label == behind.label), behind)


def with_row(table: bytes, row: Partition) -> bytes:
    """The table, naming this partition for files too."""
    rows = partitions(table)
    if row in rows:
        return table
    added = _ROW.pack(_ROW_MARK, row.kind, _FILES, row.address, row.size, row.label)
    return _sealed(table[: len(rows) * _ROW.size] + added).ljust(TABLE_BYTES, b"\xff")


def _sealed(rows: bytes) -> bytes:
    return rows + _CHECKSUM_MARK + hashlib.md5(rows, usedforsecurity=False).digest()


def _is_whole(program: bytes) -> bool:
    """A header, segments with their lengths, padding to 16 bytes, and the SHA-256 of all that."""
    end = 24
    for _ in range(program[1] if program[:1] == _PROGRAM and len(program) > end else 0):
        end += 8 + int.from_bytes(program[end + 4 : end + 8], "little")
    end = (end | 15) + 1
    return program[end : end + 32] == hashlib.sha256(program[:end]).digest()
