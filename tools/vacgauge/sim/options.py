from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Options:
    """How a virtual board is built."""

    port: int = 0
    """Where the board's port 80 appears on 127.0.0.1; 0 takes a free one."""
    still: bool = True
    """Hold both chambers at 1000 mbar, rather than play a pump-down."""
    ota: bool = True
    """The ESP32_GENERIC-OTA build, rather than ESP32_GENERIC."""
    erase_ms: float = 0
    echo: bool = False
    """The transceiver hears what it sends."""
    heap: int = 1024 * 1024
    """Bytes free when the firmware starts. The board's own code is paid for on top."""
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

    @property
    def filesystem_size(self) -> int:
        return (960 if self.ota else 2048) * 1024
