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


def full_image(chip=ESP32):
    """A .bin, written from 0x1000: bootloader, partition table and application."""
    bootloader = app_image(chip=chip, banner=b"", magic=0x50)
    return (bootloader.ljust(0x7000, b"\xff") + b"\xaa\x50").ljust(0xF000, b"\xff") + app_image()
