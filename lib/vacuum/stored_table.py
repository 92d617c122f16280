"""A table in a file. What cannot be read raises OSError, and what is damaged ValueError.

The file is named after its CRC. It holds the signals, the levels, and the signal at zero
pressure if there is one, all as little-endian 32-bit integers. The suffix tells the interpolation,
so that a release that knows only log tables takes a linear one for damaged and cannot misread it.
"""

import os
from array import array
from binascii import crc32

if False:  # types only
    from typing import Any

    from vacuum.table import Table

_IN_ONE_PIECE = 128  # points


def name_of(table: "Table") -> str:
    checksum = 0
    for part in _parts(table):
        checksum = crc32(part, checksum)
    return _name(checksum, table.interpolation == "linear")


def read(folder: str, name: str) -> "Table":
    from vacuum.table import Table

    size = _size(folder, name)
    table = Table((), 0, "linear" if name.endswith(".lin") else "log")
    table.signals, table.levels = _rooms(size // 8)
    zero = array("i", bytes(size & 4))
    with open(folder + "/" + name, "rb") as file:
        for part in _pages(table.signals) + _pages(table.levels) + [zero]:
            file.readinto(part)
    table.zero = zero[0] if zero else None
    if name_of(table) != name:
        raise ValueError("the table is damaged")
    return table


def is_whole(folder: str, name: str) -> bool:
    """Whether `read` would succeed, without taking the room for a table."""
    checksum = 0
    try:
        _size(folder, name)
        with open(folder + "/" + name, "rb") as file:
            while piece := file.read(128):
                checksum = crc32(piece, checksum)
    except (OSError, ValueError):
        return False
    return _name(checksum, name.endswith(".lin")) == name


def write(folder: str, table: "Table") -> str:
    """Returns the file's name. A power cut leaves the file whole or absent."""
    name = name_of(table)
    path = folder + "/" + name
    with open(path + ".tmp", "wb") as file:
        for part in _parts(table):
            file.write(part)
    os.rename(path + ".tmp", path)
    return name


class StoredLevels:
    """A stored table's levels, read one at a time, for `vacuum.snapping`. No CRC is checked.

    Use it in a `with` statement, which closes the file.
    """

    def __init__(self, folder: str, name: str) -> None:
        self._count = _size(folder, name) // 8
        self._word = array("i", [0])
        self._file = open(folder + "/" + name, "rb")  # noqa: SIM115

    def __enter__(self) -> "StoredLevels":
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: int) -> int:
        if not -self._count <= index < self._count:
            raise IndexError
        self._file.seek(4 * (self._count + index % self._count))
        self._file.readinto(self._word)
        return self._word[0]


def _size(folder: str, name: str) -> int:
    size: int = os.stat(folder + "/" + name)[6]
    if not (name and 16 <= size < 8192):
        raise ValueError("the table is damaged")
    return size


def _name(checksum: int, linear: bool) -> str:
    return f"table-{checksum:08x}." + ("lin" if linear else "bin")


def _rooms(count: int) -> "tuple[Any, Any]":
    if count <= _IN_ONE_PIECE:
        return array("i", range(count)), array("i", range(count))
    from vacuum.paged import Paged

    return Paged("i", count), Paged("i", count)


def _pages(values: "Any") -> "list[array[int]]":
    return [values] if isinstance(values, array) else values.pages


def _parts(table: "Table") -> "list[array[int]]":
    zero = array("i", [] if table.zero is None else [table.zero])
    return _pages(table.signals) + _pages(table.levels) + [zero]
