"""Writes MicroPython itself, and carries /data across."""

import contextlib
import struct
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from vacgauge import bundle, image, runtime_image, usb
from vacgauge.console import CannotOpen, Console, LostBoard, NoFileSystem, NoMicroPython, connect
from vacgauge.errors import Interrupted, UserError, on_interruption
from vacgauge.rom_loader import RomLoader, WrongChip
from vacgauge.runtime_image import Runtime

_IN_THE_LOADER = "nothing on the board was changed, but it waits for a reset"
_HALF_WRITTEN = "the board may not start until you run the command again; its settings are kept"
# littlefs's superblock: its name, then the version, the size of a block and their number.
_SUPERBLOCK = struct.Struct("<8x8s8xII")
_LARGEST_FLASH = 32 << 20


@contextlib.contextmanager
def replaced(port: usb.Port, runtime: Runtime, baud: int, data_is_kept: bool) -> Iterator[Console]:
    """Write this MicroPython, and give its console. Nothing is erased before /data is kept."""
    loader = RomLoader(port, runtime.processor, baud)
    if not data_is_kept:
        print("Looking for settings in the board's flash ...", flush=True)
        with on_interruption(_IN_THE_LOADER):
            _keep_from_flash(loader)
    print(f"Writing {runtime.path.name}, which takes about a minute ...", flush=True)
    with contextlib.ExitStack() as stack:
        try:
            with on_interruption(_HALF_WRITTEN):
                loader.write(runtime, erase=False)
                try:
                    console = _await_console(port, stack)
                except NoFileSystem:
                    # Other firmware, or another variant of MicroPython, left data in its place.
                    loader.write(runtime, erase=True)
                    console = _await_console(port, stack)
        except WrongChip:
            raise
        except UserError as error:
            raise UserError(f"{error}; {_HALF_WRITTEN}") from None
        except Interrupted:
            raise Interrupted(_HALF_WRITTEN) from None
        console.state = "MicroPython is written, but the firmware is not installed yet"
        yield console


def _await_console(port: usb.Port, stack: contextlib.ExitStack) -> Console:
    for name in port.tries():
        try:
            return stack.enter_context(connect(name))
        except NoMicroPython:
            break
        except (CannotOpen, LostBoard):
            continue
    raise UserError(f"MicroPython was written, but does not answer on {port.name}; reset the board")


def _keep_from_flash(loader: RomLoader) -> None:
    """Silence on the console is no proof of a blank board: a controller may have failed to stop."""
    table = loader.read(runtime_image.TABLE_ADDRESS, runtime_image.TABLE_BYTES)
    if not (rows := runtime_image.partitions(table)):
        return
    start = runtime_image.files_partition(rows).address
    # Another program's table may fill the flash, and a read beyond its end fails.
    if start >= runtime_image.MAX_BYTES or not (size := _littlefs_size(loader, start)):
        return
    content = loader.read(start, size)
    if loader.serial_number is None:
        raise UserError("esptool did not name the board, so its settings cannot be kept")
    try:
        keep_data(loader.serial_number, image.data_in(content))
    except UserError:
        path = _save(_kept_path(loader.serial_number).with_suffix(".damaged"), content)
        print(f"The board's file system is damaged. A copy of it is in {path}")


def _littlefs_size(loader: RomLoader, start: int) -> int:
    """That of the file system which begins there, or 0 if none does."""
    pair = loader.read(start, 2 * bundle.BLOCK_SIZE)
    for block in (0, bundle.BLOCK_SIZE):
        with contextlib.suppress(struct.error):
            name, block_size, blocks = _SUPERBLOCK.unpack_from(pair, block)
            if name == b"littlefs" and block_size * blocks < _LARGEST_FLASH:
                return int(block_size * blocks)
    return 0


def kept_data(serial: str) -> dict[str, bytes]:
    """The /data that this board had before its MicroPython was replaced."""
    path = _kept_path(serial)
    return bundle.unpack(path.read_bytes()) if path.is_file() else {}


def forget_data(serial: str) -> None:
    _kept_path(serial).unlink(missing_ok=True)


def keep_data(serial: str, data: dict[str, bytes]) -> None:
    """On disk, so that a run that fails halfway can be repeated without losing settings."""
    if "settings" in data or (data and not _kept_path(serial).exists()):
        _save(_kept_path(serial), bundle.archive(data))


def _save(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".new")
    partial.touch(mode=0o600)
    partial.write_bytes(content)
    return partial.replace(path)


def _kept_path(serial: str) -> Path:
    return platformdirs.user_state_path("vacgauge") / f"data-{serial}.tar"
