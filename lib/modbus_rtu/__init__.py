"""A Modbus RTU slave that knows no UART. Start at `modbus_rtu.slave.Slave`.

The public API is what `__all__` lists here and in `slave`, `functions`, `extra_functions` and
`framer`, with every member of those classes that has no leading underscore. The lists stand under
`if False:`, where a type checker reads them and they take no RAM.
"""

# The loops over bytes: compiled where the interpreter can, plain Python elsewhere.
try:
    from modbus_rtu.octets_viper import copy, crc16, first_check
except (ImportError, SyntaxError, ValueError):
    from modbus_rtu.octets_plain import copy, crc16, first_check  # type: ignore[assignment]

if False:  # types only
    __all__ = ("const", "copy", "crc16", "crc_table", "first_check")

# MicroPython's compiler folds every `const(...)`, whatever the name means. CPython calls this.
const = int


def crc_table() -> bytearray:
    """For `crc16` and `first_check`: the CRC step of each byte value, low byte first."""
    table = bytearray(512)
    for at in range(0, 512, 2):
        crc = at >> 1
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
        table[at], table[at + 1] = crc & 0xFF, crc >> 8
    return table
