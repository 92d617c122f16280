"""Files laid out like ESP-IDF's images. They hold no program."""

import hashlib
import random
import struct
from functools import reduce
from operator import xor

ESP32, ESP32_C3, ESP32_S3 = 0, 5, 9


def app_image(size=10_000, chip=ESP32, banner=b"MicroPython v1.29.0", magic=0xABCD5432):
    """An .app-bin: header, two segments, checksum and SHA-256."""
    segments = [
        struct.pack("<I", magic).ljust(600, b"\0") + banner.ljust(64, b"\0"),
        random.Random(size).randbytes(size // 4 * 4),
    ]
    image = struct.pack("<BB10xH9xB", 0xE9, len(segments), chip, 1)
    for segment in segments:
        image += struct.pack("<II", 0x3F400020, len(segment)) + segment
    image = image.ljust(len(image) | 15, b"\0") + bytes([reduce(xor, b"".join(segments), 0xEF)])
    return image + hashlib.sha256(image).digest()


def full_image(chip=ESP32, build="ESP32_GENERIC", version="1.29.0"):
    """A .bin: bootloader, partition table and application. Only an OTA build has two slots."""
    rows = [(1, 2, 0x9000, 0x4000, b"nvs"), (0, 0, 0x10000, 0x1F0000, b"factory")]
    if build.endswith("-OTA"):
        rows[1:] = [(0, 16, 0x10000, 0x180000, b"ota_0"), (0, 17, 0x190000, 0x180000, b"ota_1")]
    table = b"".join(struct.pack("<2sBBII20s", b"\xaa\x50", *row) for row in rows)
    table += b"\xeb\xeb".ljust(16, b"\xff") + hashlib.md5(table).digest()
    offset = 0x1000 if chip == ESP32 else 0
    image = app_image(chip=chip, banner=b"", magic=0x50).ljust(0x8000 - offset, b"\xff") + table
    banner = f"MicroPython v{version}\0{build}\0".encode()
    return image.ljust(0x10000 - offset, b"\xff") + app_image(chip=chip, banner=banner)
