"""Streams a bundle into the idle slot. `vacgauge.bundle` writes the format.

The manifest is checked before the idle slot is touched, and enters it last: a slot that has
a manifest is whole.
"""

import asyncio
import json
import os
import sys
from binascii import hexlify
from hashlib import sha256

from micropython import const

from app import files
from app.errors import Refusal
from app.update import slots

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from app.system import System
    from app.update.upload import Upload

_RECORD = const(512)
_BLOCK = const(4096)
_MANIFEST_BYTES = const(16384)
_FOLDER_DEPTH = const(4)
_LINE_BYTES = const(256)
# What must stay free, so that settings and a table can always be saved.
_RESERVE_BYTES = const(32768)
_INCOMING = const("/manifest.new")


async def install(
    system: "System", upload: "Upload", header: memoryview, check_version: "Callable[[Any], None]"
) -> None:
    """Fill the idle slot or raise Refusal. `header` is the record that `upload` has just read."""
    slot = slots.idle(system)
    name, size = _member(header)
    if name != b"manifest.json":
        raise Refusal("this tar file is not a vacgauge bundle; 'vacgauge build' makes one")
    if size > _MANIFEST_BYTES:
        raise Refusal(
            f"the bundle has too many files: its manifest is over {_MANIFEST_BYTES} bytes"
        )
    try:
        await _receive(system, upload, _INCOMING, size)
        head = await _checked_manifest(system, upload.size)
        check_version(head)
        needed = head["flash_size"]
        with system.hold:
            room = os.statvfs("/")[3] * _BLOCK + _occupied(slot) - _RESERVE_BYTES
        if needed > room:
            raise Refusal(
                f"not enough room: the bundle needs {needed} bytes and {max(room, 0)} are free", 413
            )
        slots.begin_upload(system, True)
        try:
            await _empty(system, slot)
            await _receive_files(system, upload, slot)
        except BaseException:  # which includes being cancelled
            await _empty(system, slot)
            raise
        with system.hold:
            os.rename(_INCOMING, slot + "/manifest.json")
    finally:
        with system.hold:
            files.remove(_INCOMING)


def _damaged(where: str) -> Refusal:
    return Refusal(f"the bundle is damaged in {where}; build or download it again")


def _member(record: memoryview) -> "tuple[bytes, int]":
    """Name and size from the header of a plain file in a tar."""
    header = bytes(record)
    checksum = sum(header) - sum(header[148:156]) + 8 * ord(" ")
    try:
        if header[148:156] == b"%06o\0 " % checksum:
            return header[:100].rstrip(b"\0"), int(header[124:135], 8)
    except ValueError:
        pass
    raise _damaged("a file header")


def _check_name(name: bytes) -> None:
    plain = all(0x20 < byte < 0x7F for byte in name)
    if not plain or any(part in (b"", b".", b"..") for part in name.split(b"/")):
        raise Refusal(f"the bundle names a file outside its slot: {repr(name)[1:]}")
    if name.count(b"/") > _FOLDER_DEPTH:
        raise Refusal(f"the bundle nests its folders more than {_FOLDER_DEPTH} deep")
    if name.startswith(b"manifest.json"):
        raise Refusal("the bundle holds a second manifest")


def _entry(line: bytes) -> "Any":
    return json.loads(line.rstrip(b",\n")) if line.startswith(b"{") else None


def _manifest_line(system: "System", offset: int) -> bytes:
    with system.hold, open(_INCOMING, "rb") as file:
        file.seek(offset)
        return file.readline(_LINE_BYTES)  # type: ignore[no-any-return]


async def _checked_manifest(system: "System", upload_size: int) -> "Any":
    """Refuse what is not for this device, and return what the manifest says of the whole."""
    try:
        line = _manifest_line(system, 0)
        head = json.loads(line + b"]}")
        if head["product"] != "vacgauge":
            raise Refusal("this is a bundle for another product, not for vacgauge")
        digest = sha256(line.replace(b'"build":"' + head["build"].encode(), b'"build":"', 1))
        offset = len(line)
        while line := _manifest_line(system, offset):
            offset += len(line)
            digest.update(line)
            if entry := _entry(line):
                _check_name(entry["name"].encode())
            await asyncio.sleep_ms(0)
        if hexlify(digest.digest()[:6]).decode() != head["build"]:
            raise ValueError
        if head["format"] != 1:
            raise Refusal("this bundle is in a newer format; install it with 'vacgauge flash'")
        mpy = sys.implementation._mpy & 0xFF
        if head["mpy"] != mpy:
            raise Refusal(
                f"the bundle holds .mpy version {head['mpy']}, but this MicroPython runs {mpy}"
            )
        if upload_size != head["size"]:
            fault = "truncated" if upload_size < head["size"] else "too long"
            raise Refusal(f"the bundle is {fault}: {upload_size} bytes instead of {head['size']}")
        head["flash_size"] = int(head["flash_size"])
        return head
    except (ValueError, KeyError, TypeError, AttributeError):
        raise Refusal("the manifest is damaged, or not that of a vacgauge bundle")


async def _receive_files(system: "System", upload: "Upload", slot: str) -> None:
    offset = len(_manifest_line(system, 0))
    while entry := _entry(line := _manifest_line(system, offset)):
        offset += len(line)
        name, size = _member(await upload.read(_RECORD))
        _check_name(name)
        if name != entry["name"].encode() or size != entry.get("size"):
            raise _damaged(entry["name"])
        path = slot + "/" + entry["name"]
        _make_parents(system, path)
        if await _receive(system, upload, path, size) != entry.get("sha256"):
            raise _damaged(entry["name"])
    await _skip_padding(upload, upload.size - upload.offset)


async def _receive(system: "System", upload: "Upload", path: str, size: int) -> str:
    """Store the next member and return its SHA-256. The bus is served between two writes."""
    digest = sha256()
    end = upload.offset + size
    with system.hold:
        file = open(path, "wb")  # noqa: SIM115
    try:
        while upload.offset < end:
            piece = await upload.read(end - upload.offset)
            digest.update(piece)
            with system.hold:
                file.write(piece)
    finally:
        with system.hold:
            file.close()
    await _skip_padding(upload, -size % _RECORD)
    return hexlify(digest.digest()).decode()


async def _skip_padding(upload: "Upload", size: int) -> None:
    end = upload.offset + size
    while upload.offset < end:
        if any(await upload.read(end - upload.offset)):
            raise _damaged("the space between its files")


def _make_parents(system: "System", path: str) -> None:
    end = 0
    while (end := path.find("/", end + 1)) > 0:
        with system.hold:
            if not files.exists(path[:end]):
                os.mkdir(path[:end])


def _contents(folder: str) -> "list[tuple[str, int]]":
    """Each path below a folder with the flash that it takes, a folder after its files."""
    found = []
    for name, kind, _, size in os.ilistdir(folder):  # type: ignore[misc]
        path = folder + "/" + name
        if kind == 0x4000:
            found += _contents(path)
            found.append((path, 2 * _BLOCK))
        else:
            # Up to 128 bytes live in the folder's own blocks.
            found.append((path, (size + _BLOCK - 129) // _BLOCK * _BLOCK))
    return found


def _occupied(slot: str) -> int:
    return sum(size for _, size in _contents(slot)) if files.exists(slot) else 0


async def _empty(system: "System", slot: str) -> None:
    with system.hold:
        files.remove(slot + "/manifest.json")
        contents = _contents(slot) if files.exists(slot) else []
    for path, _ in contents:
        await asyncio.sleep_ms(0)
        with system.hold:
            os.remove(path)
