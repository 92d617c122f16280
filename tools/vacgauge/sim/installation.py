"""The wiring, heads and dividers around the board: those that its saved settings describe."""

import threading
from collections.abc import Callable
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

# How far past the end of its range a head's signal goes, as a share of its span.
_OVERSHOOT = 0.01
# The firmware's modules load and drop each other, which is not safe from two threads.
_firmware_lock = threading.Lock()


@dataclass(frozen=True)
class Installation:
    settings: dict[str, Any]
    laws: tuple[Callable[[float], float], ...]
    """For each head: its output in volts at a pressure in mbar."""

    def wiring(self) -> dict[str, Any]:
        pins = {key[5:]: pin for key, pin in self.settings.items() if key.startswith("pins.")}
        analog = {"adc": [pins["adc1"], pins["adc2"]], "address": self.settings["ads1115.address"]}
        return pins | analog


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


def _law(settings: dict[str, Any], index: int, folder: str) -> Callable[[float], float]:
    try:
        table = table_of(settings, index, folder)
    except Refusal:
        table = None
    if table is None:
        return lambda mbar: 0.0
    lowest, highest = table.range()
    bottom, top = table.volts_at(lowest), table.volts_at(highest)
    overshoot = (top - bottom) * _OVERSHOOT
    zero = bottom - overshoot
    if table.zero is not None:
        zero = table.zero / 1e6
    elif table.alive:
        # A head under its range stays clear of its error signal.
        zero = max(zero, (bottom + table.alive[0] / 1e6) / 2)

    def volts(mbar: float) -> float:
        if mbar < lowest:
            return zero + (bottom - zero) * mbar / lowest
        if mbar > highest:
            return top + overshoot * (1 - highest / mbar)
        return table.volts_at(mbar)

    return volts
