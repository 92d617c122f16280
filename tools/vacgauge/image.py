"""littlefs images of the board's flash, as the virtual board boots them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from littlefs import LittleFS, LittleFSError, UserContext

from vacgauge import bundle as bundles
from vacgauge import data_folder
from vacgauge.errors import UserError
from vacgauge.source import ROOT

OTA_SIZE = 960 * 1024
"""The file system of the ESP32_GENERIC-OTA build, the smallest that the firmware runs on."""


def launcher() -> bytes:
    return (ROOT / "firmware" / "main.py").read_bytes()


def create(path: Path, bundle: "bytes | None", size: int = OTA_SIZE) -> None:
    """Write a freshly flashed image, or without a bundle an empty file system."""
    _replace(path, file_system(bundle, size, {}))


def file_system(bundle: "bytes | None", size: int, data: dict[str, bytes]) -> bytearray:
    """The bytes of such an image, with these files in /data."""
    flash = bytearray(b"\xff" * size)
    files = _littlefs(flash)
    files.format()
    files.mount()
    if bundle is not None:
        write(files, "/main.py", launcher())
        files.mkdir("/data")
        for name, content in data.items():
            write(files, f"/data/{name}", content)
        install(files, "/slot_a", bundle)
    files.unmount()
    return flash


def data_in(flash: bytes) -> dict[str, bytes]:
    """The files of /data by name, without the boot state, which belongs to the slots."""
    files = _littlefs(bytearray(flash))
    try:
        files.mount()
        return {name: content for name, content in _data(files).items() if name != "boot"}
    except (LittleFSError, OSError):
        raise UserError("the file system is damaged") from None


def install(files: LittleFS, slot: str, bundle: bytes) -> None:
    """Unpack a bundle into an empty slot of a mounted image."""
    members = bundles.unpack(bundle)
    files.mkdir(slot)
    for folder in bundles.folders(members):
        files.mkdir(f"{slot}/{folder}")
    for name, content in members.items():
        write(files, f"{slot}/{name}", content)


@contextmanager
def mounted(path: Path) -> Iterator[LittleFS]:
    """Open a copy of an image. It is written back only if it changed and nothing was raised."""
    before = path.read_bytes()
    flash = bytearray(before)
    files = _littlefs(flash)
    try:
        files.mount()
    except LittleFSError:
        raise UserError(f"{path} is not a littlefs image") from None
    yield files
    files.unmount()
    if flash != before:
        _replace(path, flash)


def apply_settings(path: Path, changes: dict[str, Any], password: "str | None" = None) -> None:
    """Save settings and a password into an image, all or nothing."""
    with mounted(path) as files:
        before = _data(files)
        after, _ = data_folder.edit(before, changes, password)
        files.makedirs("/data", exist_ok=True)
        for name, content in after.items():
            if before.get(name) != content:
                write(files, f"/data/{name}", content)
        for name in before.keys() - after.keys():
            files.remove(f"/data/{name}")


def read_settings(path: Path) -> dict[str, Any]:
    """Every setting as the firmware would load it, secret and internal ones included."""
    with mounted(path) as files:
        return data_folder.edit(_data(files), {}, None)[1]


def read(files: LittleFS, name: str) -> bytes:
    with files.open(name, "rb") as file:
        return bytes(file.read())


def write(files: LittleFS, name: str, content: bytes) -> None:
    with files.open(name, "wb") as file:
        file.write(content)


def _data(files: LittleFS) -> dict[str, bytes]:
    if "data" not in files.listdir("/"):
        return {}
    names = [entry.name for entry in files.scandir("/data") if entry.type == entry.TYPE_REG]
    return {name: read(files, f"/data/{name}") for name in names}


def _littlefs(flash: bytearray) -> LittleFS:
    if len(flash) < 2 * bundles.BLOCK_SIZE:
        raise UserError("the flash image is too small to hold a file system")
    # The sizes are those with which MicroPython mounts it.
    return LittleFS(
        UserContext(buffer=flash),
        mount=False,
        block_size=bundles.BLOCK_SIZE,
        block_count=len(flash) // bundles.BLOCK_SIZE,
        read_size=32,
        prog_size=32,
        cache_size=128,
        lookahead_size=32,
    )


def _replace(path: Path, flash: bytearray) -> None:
    temporary = path.with_name(path.name + ".new")
    temporary.write_bytes(flash)
    temporary.replace(path)
