"""An uploaded table in flash. Borrowed; runs on CPython too.

The file is named after its CRC. It holds the signals, the levels, and the signal at zero
pressure if there is one, all as little-endian 32-bit integers.
"""

import os
from array import array
from binascii import crc32

from app.errors import Refusal
from vacuum.table import Table

_NAME = "table-{:08x}.bin"


def name_of(table: Table) -> str:
    checksum = 0
    for part in _parts(table):
        checksum = crc32(part, checksum)
    return _NAME.format(checksum)


def read(folder: str, name: str, key: str) -> Table:
    """Raises a Refusal that names the setting `key`."""
    if not name:
        raise Refusal(f"{key} can be custom only after a table has been uploaded", key=key)
    path = folder + "/" + name
    try:
        size = os.stat(path)[6]
        if 16 <= size < 8192:
            table = Table()
            table.signals = array("i", range(size // 8))
            table.levels = array("i", range(size // 8))
            zero = array("i", bytes(size & 4))
            with open(path, "rb") as file:
                for part in (table.signals, table.levels, zero):
                    file.readinto(part)
            table.zero = zero[0] if zero else None
            if name_of(table) == name:
                return table
    except OSError:
        pass
    raise Refusal(f"{key}: the uploaded table is damaged; upload it again", key=key)


def is_whole(folder: str, name: str) -> bool:
    """Like `read`, without taking the room for a table."""
    checksum = 0
    try:
        with open(folder + "/" + name, "rb") as file:
            while piece := file.read(128):
                checksum = crc32(piece, checksum)
    except OSError:
        return False
    return _NAME.format(checksum) == name


def write(folder: str, table: Table) -> None:
    """A power cut leaves the file whole or absent. On the device, call it under the hold."""
    path = folder + "/" + name_of(table)
    with open(path + ".tmp", "wb") as file:
        for part in _parts(table):
            file.write(part)
    os.rename(path + ".tmp", path)


def _parts(table: Table) -> "tuple[array[int], ...]":
    return table.signals, table.levels, array("i", [] if table.zero is None else [table.zero])
