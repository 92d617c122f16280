"""Writes MicroPython itself with esptool, and carries /data across."""

import subprocess
import sys
from pathlib import Path

import platformdirs

from vacgauge import bundle, flashing
from vacgauge.console import NoFileSystem, NoMicroPython, connect
from vacgauge.errors import UserError

_BOOTLOADER_ADDRESS = 0x1000
_PARTITION_TABLE_ADDRESS = 0x8000
_ESPTOOL_TIMEOUT_S = 900


def write(port: str, file: Path) -> None:
    _check_image(file)
    try:
        with connect(port) as console:
            _keep(flashing.serial_number(console), flashing.read_data(console))
    except (NoMicroPython, NoFileSystem):
        pass  # Whatever files it has stay where they are.
    _esptool(port, file)
    try:
        with connect(port):
            pass
    except NoMicroPython:
        raise UserError(f"{file} was written, but no MicroPython answers on {port}") from None
    except NoFileSystem:
        # Other firmware, or another variant of MicroPython, left its data where the files belong.
        _esptool(port, file, "--erase-all")


def kept_data(serial: str) -> dict[str, bytes]:
    """The /data that this board had before its MicroPython was replaced."""
    path = _kept_path(serial)
    return bundle.unpack(path.read_bytes()) if path.is_file() else {}


def forget_data(serial: str) -> None:
    _kept_path(serial).unlink(missing_ok=True)


def _keep(serial: str, data: dict[str, bytes]) -> None:
    """On disk, so that a run that fails halfway can be repeated without losing settings."""
    if data:
        path = _kept_path(serial)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch(mode=0o600)
        path.write_bytes(bundle.archive(data))


def _kept_path(serial: str) -> Path:
    return platformdirs.user_state_path("vacgauge") / f"data-{serial}.tar"


def _check_image(file: Path) -> None:
    with file.open("rb") as stream:
        start = stream.read(_PARTITION_TABLE_ADDRESS)
    table = start[_PARTITION_TABLE_ADDRESS - _BOOTLOADER_ADDRESS :]
    wanted = "--runtime takes the .bin of MicroPython for ESP32_GENERIC-OTA or ESP32_GENERIC"
    if start[:1] == b"\xe9" and start[12:14] != b"\0\0":
        raise UserError(f"{file} is for another chip; {wanted}")
    if start[32:36] == b"\x32\x54\xcd\xab":
        raise UserError(f"{file} is an .app-bin, which has no bootloader; {wanted}")
    if start[:1] != b"\xe9" or table[:2] != b"\xaa\x50":
        raise UserError(f"{file} is not such an image; {wanted}")


def _esptool(port: str, file: Path, *options: str) -> None:
    command = [sys.executable, "-m", "esptool", "--chip", "esp32", "--port", port]
    command += ["--baud", "460800", "write-flash", *options]
    command += [hex(_BOOTLOADER_ADDRESS), str(file.resolve())]
    try:
        subprocess.run(command, check=True, timeout=_ESPTOOL_TIMEOUT_S)
    except subprocess.SubprocessError:
        raise UserError(
            "esptool could not write MicroPython; some boards need BOOT held while it connects"
        ) from None
