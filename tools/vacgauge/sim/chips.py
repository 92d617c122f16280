"""The chips, each with its stock MicroPython build."""

from dataclasses import dataclass, replace
from typing import Any

_MEGABYTE = 1024 * 1024
# ESP-IDF's capabilities of a region of RAM.
_EXEC, _DATA, _SPIRAM, _INTERNAL = 1, 4, 1 << 10, 1 << 11
_RADIO_BYTES = 58_000
_HEAP_GROWTH_BYTES = 52_000  # from its first area of 56 kB to 108


@dataclass(frozen=True)
class Chip:
    build: str
    machine: str
    image_id: int
    pins: dict[str, Any]
    """The rules that board/pins.py applies, and the default pins of each bus."""
    ram: tuple[tuple[int, int], ...]
    """Each region of internal RAM: its size, and what is free when main.py starts."""
    psram: int = 0
    has_ota_build: bool = False
    hertz: int = 160_000_000

    def machine_name(self, ota: bool, version: "tuple[int, int, int] | None") -> str:
        name = self.machine.replace("module", "module with OTA") if ota else self.machine
        return name.replace("-S3", "S3") if version and version < (1, 29) else name


_CLASSIC_PINS: dict[str, Any] = {
    "usable": [*range(6), *range(12, 24), 25, 26, 27, *range(32, 40)],
    "flash": [*range(6, 12)],
    "input_only": [*range(34, 40)],
    "adc1": [*range(32, 40)],
    "adc2": [0, 2, 4, 12, 13, 14, 15, 25, 26, 27],
    "i2c": [(18, 19), (25, 26)],
    "spi": [(14, 13, 12), (18, 23, 19)],
    "usb_console": False,
}
_S3_PINS: dict[str, Any] = {
    "usable": [*range(22), *range(33, 49)],
    "flash": [],
    "input_only": [],
    "adc1": [*range(1, 11)],
    "adc2": [*range(11, 21)],
    "i2c": [(9, 8), (9, 8)],
    "spi": [(12, 11, 13), (36, 35, 37)],
    "usb_console": True,
}


def _without(pins: dict[str, Any], *taken: int) -> dict[str, Any]:
    return pins | {"usable": [pin for pin in pins["usable"] if pin not in taken]}


ESP32 = Chip(
    build="ESP32_GENERIC",
    machine="Generic ESP32 module with ESP32",
    image_id=0,
    pins=_CLASSIC_PINS,
    ram=((240, 4), (7288, 4), (16_648, 4), (80_000, 14_000), (15_072, 14_600), (113_840, 113_000)),
    has_ota_build=True,
)
ESP32_PSRAM = replace(
    ESP32,
    build="ESP32_GENERIC-SPIRAM",
    machine="Generic ESP32 module with SPIRAM with ESP32",
    pins=_without(_CLASSIC_PINS, 16, 17),
    psram=4 * _MEGABYTE,
    has_ota_build=False,
)
S3 = Chip(
    build="ESP32_GENERIC_S3",
    machine="Generic ESP32S3 module with ESP32-S3",
    image_id=9,
    pins=_S3_PINS,
    ram=((8152, 7700), (32_768, 32_000), (22_308, 21_500), (290_000, 208_000)),
    psram=2 * _MEGABYTE,
)
S3_OCTAL = replace(
    S3,
    build="ESP32_GENERIC_S3-SPIRAM_OCT",
    machine="Generic ESP32S3 module with Octal-SPIRAM with ESP32-S3",
    pins=_without(_S3_PINS, *range(33, 38)),
    psram=8 * _MEGABYTE,
    hertz=240_000_000,
)


class Ram:
    """Answers esp32.idf_heap_info, in typical figures that do not follow the Python heap.

    That heap counts as having grown once the radio is on, into the PSRAM if there is any.
    """

    def __init__(self, chip: Chip, radio_started: bool) -> None:
        self._chip = chip
        self._taken = radio_started * (_RADIO_BYTES + (0 if chip.psram else _HEAP_GROWTH_BYTES))

    def regions(self, capabilities: int) -> list[tuple[int, int, int, int]]:
        regions, to_take = [(_INTERNAL | _EXEC, 30_000, 29_000)], self._taken
        for size, free in self._chip.ram:
            taken = min(to_take, free - 4)
            to_take -= taken
            regions.append((_INTERNAL | _DATA, size, free - taken))
        if psram := self._chip.psram:
            regions.append((_SPIRAM | _DATA, psram, psram - 66_000))
        return [
            (size, free, free & ~0xFFF, free)
            for offered, size, free in regions
            if offered & capabilities == capabilities
        ]
