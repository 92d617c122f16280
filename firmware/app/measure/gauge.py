"""Which lookup table a channel's settings describe. Runs on CPython too.

An uploaded table is kept in a file named after its CRC: the signals, the levels, and the
signal at zero pressure if there is one, all as little-endian 32-bit integers.
"""

import os
from array import array
from binascii import crc32

from app.errors import Refusal
from app.transient import borrowed
from vacuum.table import Table

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    Getter = Callable[[str], Any]

# The meter's tables by channel, with the settings that they came from.
_in_use: "dict[str, tuple[tuple[Any, ...], Table | None]]" = {}


def load(get: "Getter", prefix: str, folder: str, keep: bool = False) -> "Table | None":
    """The table of channel "ch1." or "ch2."; None for the gauge "none". Raises Refusal.

    With `keep`, later calls for the same gauge cost nothing.
    """
    name = get(prefix + "gauge")
    source = name, get(prefix + ("table" if name == "custom" else "full_scale"))
    table = None
    for its_source, its_table in _in_use.values():
        if its_source == source:
            table = its_table
    if not table and name == "custom":
        table = _read(folder, source[1], prefix + "gauge")
    elif not table and name != "none":
        with borrowed("vacuum.presets") as presets:
            table = presets.build(*source)
    if keep:
        _in_use[prefix] = source, table
    return table


def snap_limits(
    get: "Getter", prefix: str, folder: str, limits: "list[float | None]"
) -> "list[float | None]":
    """Each limit on its nearest row. Without a gauge there are no rows, and limits stay."""
    table = load(get, prefix, folder)
    return [table.snap(limit) if table and limit is not None else limit for limit in limits]


def _read(folder: str, name: str, key: str) -> Table:
    if not name:
        raise Refusal(f"{key} can be custom only after a table has been uploaded", key=key)
    path = folder + "/" + name
    table = Table()
    try:
        size = os.stat(path)[6]
        if 16 <= size < 8192:
            table.signals = array("i", bytes(size // 8 * 4))
            table.levels = array("i", table.signals)
            zero = array("i", bytes(size & 4))
            checksum = 0
            with open(path, "rb") as file:
                for part in (table.signals, table.levels, zero):
                    file.readinto(part)
                    checksum = crc32(part, checksum)
            if name == f"table-{checksum:08x}.bin":
                table.zero = zero[0] if zero else None
                return table
    except OSError:
        pass
    raise Refusal(f"{key}: the uploaded table is damaged; upload it again", key=key)
