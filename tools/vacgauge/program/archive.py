"""archive.bin, which firmware/loader.py reads: the members, a hash table of them, and its place.

The table comes last, since littlefs reaches the end of a file with the fewest reads.
"""

import struct
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

from vacgauge.errors import UserError

LOADER = "loader"  # It lies beside the archive.
ALL_NAMES = "all names"

_MAGIC = b"vacgauge-archive 1\n"
_ENTRY = struct.Struct("<IIIBB")
_TAIL = struct.Struct("<II")


@dataclass(frozen=True)
class Member:
    name: str  # what `import` asks for, or a path below /m
    content: bytes
    is_source: bool = False
    stays: bool = False


def joined(members: Iterable[Member]) -> bytes:
    ordered = sorted(members, key=lambda member: member.name)
    places = 2 * len(ordered)
    content = bytearray(_MAGIC)
    entries: dict[int, bytes] = {}
    named: dict[int, Member] = {}
    for member in ordered:
        crc = zlib.crc32(member.name.encode())
        if (other := named.setdefault(crc, member)) is not member:
            raise UserError(f"{member.name} and {other.name} have the same checksum; rename one")
        place = crc % places
        while place in entries:
            place += 1
        size = len(member.content)
        entries[place] = _ENTRY.pack(crc, len(content), size, member.is_source, member.stays)
        content += member.content
    # A search ends at an empty place, so one follows the last.
    table = (entries.get(place, bytes(_ENTRY.size)) for place in range(max(places, *entries) + 2))
    return b"".join([content, *table, _TAIL.pack(len(content), places)])


def member(archive: bytes, name: str) -> bytes:
    return _contents(archive)[zlib.crc32(name.encode())]


def members(archive: bytes) -> list[bytes]:
    return list(_contents(archive).values())


def _contents(archive: bytes) -> dict[int, bytes]:
    start, _ = _TAIL.unpack(archive[-_TAIL.size :])
    entries = _ENTRY.iter_unpack(archive[start : -_TAIL.size])
    return {crc: archive[at : at + size] for crc, at, size, *_ in entries if at}
