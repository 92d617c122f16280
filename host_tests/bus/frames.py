"""Frames for the raw-frame tests, with a CRC that shares nothing with the library's."""

import struct


def crc(data):
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value


def frame(*parts):
    """Bytes and hex strings, joined, with their CRC."""
    body = b"".join(bytes.fromhex(part) if isinstance(part, str) else part for part in parts)
    return body + struct.pack("<H", crc(body))


def read(start, count, unit=1, function=3):
    return frame(struct.pack(">BBHH", unit, function, start, count))


def write(start, *values, unit=1):
    data = struct.pack(f">{len(values)}f", *values)
    return frame(struct.pack(">BBHHB", unit, 16, start, len(data) // 2, len(data)), data)


def written(request):
    return frame(request[:6])


def refused(function, code, unit=1):
    return frame(bytes([unit, function | 0x80, code]))


def carrying(inner, unit=2):
    """Another slave's reply whose registers happen to spell out `inner`."""
    data = b"\x12\x34" + inner + b"\x56" * (2 + len(inner) % 2)
    return frame(bytes([unit, 3, len(data)]), data)


POLL = bytes.fromhex("01 03 0B B8 00 04 C6 08")
PRESSURES = bytes.fromhex("01 03 08 43 7A 40 00 44 48 00 00 90 13")  # 250.25 and 800
WRITE = bytes.fromhex("01 10 0B C2 00 02 04 43 FA 00 00 38 A3")  # 500
WRITTEN = bytes.fromhex("01 10 0B C2 00 02 E2 10")
OTHER_POLL = bytes.fromhex("02 03 00 00 00 02 C4 38")
OTHER_REPLY = bytes.fromhex("02 03 04 00 01 00 02 19 32")
BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
