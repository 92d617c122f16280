"""The loops over bytes: compiled where the interpreter can, plain Python elsewhere."""

from array import array

try:
    from modbus_rtu.octets_viper import copy, crc16, first_check
except (ImportError, SyntaxError, ValueError):
    from modbus_rtu.octets_plain import copy, crc16, first_check

__all__ = ("copy", "crc16", "crc_table", "first_check")


def crc_table() -> "array[int]":
    """What `crc16` and `first_check` look up: the CRC step for each byte value."""
    table = array("H", range(256))
    for byte in range(256):
        crc = byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
        table[byte] = crc
    return table
