"""The partition table, and ESP-IDF's choice between two runtime images, with rollback.

A runtime image is verified and chosen, but never executed: the same interpreter runs on.
"""

import hashlib
import json
import os
import struct
from functools import reduce
from operator import xor
from pathlib import Path

# Label: type, subtype, address, size. The file system takes the rest of the flash.
_OTA_APPS = {"ota_0": (0, 0x10, 0x10000, 0x180000), "ota_1": (0, 0x11, 0x190000, 0x180000)}
_FACTORY_APP = {"factory": (0, 0, 0x10000, 0x1F0000)}
_HEADER_SIZE = 24


def is_valid_image(image: bytes, chip_id: int = 0) -> bool:
    """The checks of esp_image_verify: magic, chip, segments, checksum and appended SHA-256."""
    if len(image) < _HEADER_SIZE or image[0] != 0xE9 or image[1] > 16:
        return False
    if image[12:14] != chip_id.to_bytes(2, "little"):
        return False
    offset, checksum = _HEADER_SIZE, 0xEF
    for _ in range(image[1]):
        if offset + 8 > len(image):
            return False
        (size,) = struct.unpack_from("<I", image, offset + 4)
        if size % 4:
            return False
        checksum = reduce(xor, image[offset + 8 : offset + 8 + size], checksum)
        offset += 8 + size
    end = (offset | 15) + 1
    if end > len(image) or image[end - 1] != checksum:
        return False
    return not image[23] or image[end : end + 32] == hashlib.sha256(image[:end]).digest()


def make_image(code: bytes = b"", chip_id: int = 0) -> bytes:
    """A valid image with one segment: the app descriptor, then `code`."""
    segment = struct.pack("<I252x", 0xABCD5432) + code + bytes(-len(code) % 4)
    image = struct.pack("<BB10xH9xBII", 0xE9, 1, chip_id, 1, 0x3F400020, len(segment)) + segment
    image += bytes(15 - len(image) % 16) + bytes([reduce(xor, segment, 0xEF)])
    return image + hashlib.sha256(image).digest()


class Bootloader:
    def __init__(self, folder: Path, ota: bool, chip_id: int) -> None:
        self._chip_id = chip_id
        self._folder = folder
        self._ota = ota
        self._apps = _OTA_APPS if ota else _FACTORY_APP
        self._record = folder / "otadata.json"
        # `state` is ESP-IDF's: a "new" image becomes "pending" at boot, and then "valid".
        self._boot = self._fallback = next(iter(self._apps))
        self._state = "valid"
        if ota and self._record.exists():
            self._boot, self._fallback, self._state = json.loads(self._record.read_text())
        self.running = self._boot
        flashed = folder / f"{next(iter(self._apps))}.bin"
        if not flashed.exists():
            flashed.write_bytes(make_image(chip_id=chip_id))

    def open_partitions(self) -> dict[str, tuple[int, ...]]:
        """For each label: an open descriptor, type, subtype, address and size."""
        table: dict[str, tuple[int, ...]] = {}
        for label, entry in self._apps.items():
            path = self._folder / f"{label}.bin"
            table[label] = (os.open(path, os.O_RDWR | os.O_CREAT, 0o644), *entry)
        image = os.open(self._folder / "flash.img", os.O_RDWR)
        address = max(address + size for _, _, address, size in self._apps.values())
        table["vfs"] = (image, 1, 0x81, address, os.fstat(image).st_size)
        return table

    def choose(self) -> None:
        """What happens at every reset but a soft one."""
        if self._state == "new":
            self._save(self._boot, self._fallback, "pending")
        elif self._state == "pending":
            self._save(self._fallback, self._fallback, "valid")
        self.running = self._boot

    def _save(self, *record: str) -> None:
        self._boot, self._fallback, self._state = record
        self._record.write_text(json.dumps(record))

    def describe(self) -> dict[str, str]:
        return {"running": self.running, "boot": self._boot, "state": self._state}

    def next_boot(self) -> str:
        return self._boot

    def verify(self, label: str) -> None:
        if label not in self._apps:
            raise OSError(-258, "ESP_ERR_INVALID_ARG")
        if not is_valid_image((self._folder / f"{label}.bin").read_bytes(), self._chip_id):
            raise OSError(-5379, "ESP_ERR_OTA_VALIDATE_FAILED")

    def set_boot(self, label: str) -> None:
        if self._ota:
            self._save(label, self.running, "new")

    def on_trial(self) -> bool:
        if not self._ota:
            raise OSError(-261, "ESP_ERR_NOT_FOUND")
        return self._state != "valid"

    def mark_valid(self) -> None:
        # As in ESP-IDF, this marks the newest record, even one that has not been booted yet.
        self._save(self._boot, self._fallback, "valid")
