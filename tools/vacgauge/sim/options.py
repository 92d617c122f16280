from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vacgauge.sim.cathode import Striking
from vacgauge.sim.chips import Chip
from vacgauge.sim.pinouts import chip_of

_HEAP_WITHOUT_PSRAM = 1024 * 1024


@dataclass(frozen=True)
class Options:
    """How a virtual board is built."""

    port: int = 0
    """Where the board's port 80 appears on 127.0.0.1; 0 takes a free one."""
    still: bool = True
    """Hold both chambers at 1000 mbar, rather than play a pump-down."""
    ota: bool = True
    """The ESP32_GENERIC-OTA build, rather than ESP32_GENERIC. Other chips have no such build."""
    erase_ms: float = 0
    echo: bool = False
    """The transceiver hears what it sends."""
    heap: "int | None" = None
    """Bytes free when the firmware starts. The board's own code is paid for on top.
    None: the size of the PSRAM, or else a megabyte."""
    interpreter: "Path | None" = None
    version: "tuple[int, int, int] | None" = None
    """The MicroPython release to report, with its faults. None: the interpreter's own."""
    max_stall_ms: "float | None" = 20
    """The board's clock stops once the host has kept it waiting this long. None: never."""
    wrap_ms: int = 2000
    """Both tick counters wrap this long after each boot."""
    scan_ms: int = 1500
    join_ms: int = 300
    """How long one attempt to join a network takes."""
    serves: bool = True
    """The board is up once bus and web are served, rather than once main.py starts."""
    speed: int = 1
    """For an interpreter whose monotonic clock runs this many times faster than the host's."""
    board: str = "diy"
    psram: "bool | None" = None
    """Whether PSRAM is fitted. None: as the board is sold."""
    wired_as: Mapping[str, Any] = field(default_factory=dict)
    """Settings that the wiring and the heads' switches follow, whatever is saved."""
    chip_time: bool = False
    """Flash reads and programs, I2C, SPI and WiFi calls take as long as on the chip."""
    one_chamber: bool = False
    """Both heads are on one chamber, which has a turbo pump."""
    striking: Striking = "always"
    """Whether a cold cathode strikes once it is switched on."""
    seed: int = 1

    def __post_init__(self) -> None:
        chip_of(self.board, self.psram)  # refuses a board that does not exist

    @property
    def chip(self) -> Chip:
        return chip_of(self.board, self.psram)

    @property
    def has_ota(self) -> bool:
        return self.ota and self.chip.has_ota_build

    @property
    def heap_bytes(self) -> int:
        return self.heap or self.chip.psram or _HEAP_WITHOUT_PSRAM

    @property
    def filesystem_size(self) -> int:
        return (960 if self.has_ota else 2048) * 1024
