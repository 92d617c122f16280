"""The board's saved settings, and the heads that they describe."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from littlefs import LittleFSError

from vacgauge import image
from vacgauge.errors import UserError
from vacgauge.firmware.errors import Refusal
from vacgauge.firmware.settings import open_store, table_of
from vacgauge.sim.signals import Law, law_of

# The firmware's modules load and drop each other, which is not safe from two threads.
_firmware_lock = threading.Lock()


@dataclass(frozen=True)
class Installation:
    settings: dict[str, Any]
    laws: tuple[Law, ...]
    """For each head: its output in volts at a pressure in mbar."""


def read(path: Path) -> "Installation | None":
    """None if the image cannot be read, as may happen while the board is writing it."""
    try:
        with image.mounted(path) as files:
            names = files.listdir("/data") if "data" in files.listdir("/") else []
            wanted = [name for name in names if name.startswith(("settings", "table-"))]
            return _describe(tuple((name, image.read(files, f"/data/{name}")) for name in wanted))
    except (UserError, LittleFSError, OSError):
        return None


def default() -> Installation:
    return _describe(())


@lru_cache(maxsize=32)
def _describe(files: tuple[tuple[str, bytes], ...]) -> Installation:
    with _firmware_lock, TemporaryDirectory() as folder:
        for name, content in files:
            Path(folder, name).write_bytes(content)
        settings = open_store(folder).values
        return Installation(settings, tuple(_law(settings, index, folder) for index in (0, 1)))


def _law(settings: dict[str, Any], index: int, folder: str) -> Law:
    try:
        return law_of(table_of(settings, index, folder))
    except Refusal:
        return law_of(None)
