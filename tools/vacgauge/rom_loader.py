"""Reads and writes a board's flash with esptool, whatever program it holds."""

import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from vacgauge import usb
from vacgauge.errors import UserError
from vacgauge.runtime_image import Processor, Runtime

_TIMEOUT_S = 900
_TRIES = 4


class WrongChip(UserError):
    """esptool found another chip, and wrote nothing."""


class RomLoader:
    def __init__(self, port: usb.Port, processor: Processor, baud: int) -> None:
        self._port = port
        self._processor = processor
        self._baud = baud
        self.serial_number: str | None = None

    def read(self, address: int, size: int) -> bytes:
        """The board stays in its loader, where a write is to find it."""
        with TemporaryDirectory() as folder:
            file = Path(folder, "flash.bin")
            file.touch()
            self._run("--after", "no-reset", "read-flash", hex(address), hex(size), str(file))
            return file.read_bytes()

    def write(self, runtime: Runtime, erase: bool) -> None:
        # Over its own USB, a chip that was started with the BOOT key heeds no other reset.
        reset = "watchdog-reset" if self._port.is_chips_own else "hard-reset"
        target = hex(self._processor.offset), str(runtime.path.resolve())
        self._run("--after", reset, "write-flash", *["--erase-all"] * erase, *target)

    def _run(self, *arguments: str) -> None:
        # esptool's own reset makes a chip's own port change, which fails the first try.
        for _ in range(_TRIES if self._port.is_chips_own else 1):
            name = self._port.current()
            options = "--chip", self._processor.name, "--port", name, "--baud", str(self._baud)
            succeeded, said = _esptool(*options, *arguments)
            if found := re.search(r"MAC:\s+([0-9a-f:]{17})", said):
                self.serial_number = found[1].replace(":", "")
            if succeeded:
                return
            if found := re.search(r"This chip is (\S+), not", said):
                wanted = self._processor.label
                raise WrongChip(f"the chip on {name} is an {found[1]}, not an {wanted}")
        cause = re.split(r"(?i)error(?: occurred)?: ", " ".join(said.split()))[-1]
        raise UserError(
            f"esptool failed ({cause[:200]}); some boards need BOOT held while it connects, "
            "and some cables a lower --baud"
        )


def _esptool(*arguments: str) -> tuple[bool, str]:
    """Whether it succeeded, and all that it printed."""
    try:
        result = subprocess.run(
            [sys.executable, "-m", "esptool", *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        return False, f"error: it took over {_TIMEOUT_S} s"
    return result.returncode == 0, result.stdout.decode(errors="replace")
