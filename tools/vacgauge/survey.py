"""What a board's console tells about it, and whether the firmware can run there."""

import re
from dataclasses import dataclass

from vacgauge import bundle, runtime_image
from vacgauge.console import Console
from vacgauge.errors import UserError
from vacgauge.runtime_image import PROCESSORS, Processor

_LEAST_PSRAM = 1_500_000
_FACTS = """(
    sys.platform, os.uname().machine if hasattr(os, "uname") else sys.platform,
    getattr(sys.implementation, "_build", ""), sys.implementation.version[:3],
    getattr(sys.implementation, "_mpy", 0) & 255, __import__("gc").mem_free(),
)"""


@dataclass(frozen=True)
class Survey:
    """`build` names MicroPython's variant, such as ESP32_GENERIC-OTA, or is empty."""

    machine: str
    processor: Processor
    build: str
    version: tuple[int, ...]
    is_usable: bool
    has_psram: bool

    def __str__(self) -> str:
        return f"{self.machine}, MicroPython {'.'.join(map(str, self.version))}"


def survey(console: Console) -> Survey:
    """Refuse a chip that no MicroPython makes fit for the firmware."""
    platform, machine, build, version, mpy, free = console.evaluate(_FACTS)
    # The text ends in the chip's name, which some releases spell without the hyphen.
    name = re.sub(r".* |-", "", machine).lower()
    processor = next((p for p in PROCESSORS.values() if p.name == name), None)
    if platform != "esp32" or processor is None:
        raise UserError(f"this board is {machine!r}; the firmware needs an ESP32 or an ESP32-S3")
    usable = version >= runtime_image.OLDEST and mpy == bundle.MPY_VERSION
    return Survey(machine, processor, build, version, usable, free > _LEAST_PSRAM)


def serial_number(console: Console) -> str:
    return bytes(console.evaluate("machine.unique_id()")).hex()
