"""Streams a MicroPython image (.app-bin) into the idle OTA partition."""

import struct

from micropython import const

from app.errors import Refusal
from app.update import slots

if False:  # types only
    from typing import Any

    from app.system import System
    from app.update.upload import Upload

_BLOCK = const(4096)
_ERASE = const(6)
_HEADER_BYTES = const(24)
_APP_MAGIC = const(b"\x32\x54\xcd\xab")
_WANTED = const("; wanted is the .app-bin of MicroPython for ESP32_GENERIC-OTA")


async def install(
    system: "System", upload: "Upload", header: bytes, target: "Any"
) -> "dict[str, str]":
    """Write the image and boot it next, or raise Refusal. `upload` began with `header`."""
    _check_header(header)
    if upload.size > target.info()[3]:
        raise Refusal("the image is too large for the partition" + _WANTED, 413)
    slots.begin_upload(system, False)
    offset = 0
    piece: Any = header
    is_micropython = False
    while True:
        with system.hold:
            if offset % _BLOCK == 0:
                target.ioctl(_ERASE, offset // _BLOCK)
            target.writeblocks(offset // _BLOCK, piece, offset % _BLOCK)
        # The name occurs many times over, so it is no matter if a piece's end splits one.
        is_micropython = is_micropython or b"MicroPython" in upload.buffer
        offset += len(piece)
        if offset == upload.size:
            break
        piece = await upload.read(min(upload.size - offset, _BLOCK - offset % _BLOCK))

    with system.hold:
        size = _stated_size(target, header, upload.size)
    if size > upload.size:
        raise Refusal("the image is truncated; download it again")
    if not is_micropython:
        # Other firmware may mark itself valid, and then nothing would bring this one back.
        raise Refusal("this ESP32 image is not MicroPython" + _WANTED)
    return _boot_next(system, target)


def _check_header(header: bytes) -> None:
    if header[32:36] != _APP_MAGIC:
        raise Refusal("this is a full flash image, for esptool over USB" + _WANTED)
    image_id, label = _chip()
    if int.from_bytes(header[12:14], "little") != image_id:
        raise Refusal(f"this image is for another chip than this board's {label}" + _WANTED)


def _chip() -> "tuple[int, str]":
    from app.boards.lookup import running_chip

    chip = running_chip()
    return chip.image_id, chip.label


def _stated_size(target: "Any", header: bytes, written: int) -> int:
    """The image's size by its segment headers, as far as those were written."""
    end = _HEADER_BYTES
    segment = bytearray(8)
    for _ in range(header[1]):
        if end + 8 > written:
            return end + 8
        target.readblocks(end // _BLOCK, segment, end % _BLOCK)
        end += 8 + struct.unpack("<II", segment)[1]
    # A checksum byte, padded to 16, and then perhaps a SHA-256.
    return (end + 16) // 16 * 16 + (32 if header[23] else 0)


def _boot_next(system: "System", target: "Any") -> "dict[str, str]":
    # Noted first: an image that started unannounced would never be marked valid.
    before = slots.load(system)
    state = dict(before, runtime=target.info()[4])
    state.pop("uploading", None)
    slots.save(system, state)
    system.feed()
    try:
        with system.hold:
            target.set_boot()  # Reads the whole image back and checks its SHA-256.
    except OSError:
        slots.save(system, before)
        raise Refusal("the image is damaged: its checksum is wrong; download it again")
    return {"kind": "runtime", "partition": state["runtime"]}
