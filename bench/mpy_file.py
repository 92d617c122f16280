"""Takes the code of a module's functions out of a .mpy file of version 6."""

from vacgauge.program.mpy import HEADER_BYTES, Reader

_BYTECODE, _VIPER = 0, 2
_FUNCTION_TABLE = 0


def functions(compiled: bytes) -> list[bytes]:
    """The code of each top-level function, in order. The module must have no constants."""
    if compiled[:2] != b"M\x06":
        raise ValueError("not a .mpy file of version 6")
    file = Reader(compiled[HEADER_BYTES:])
    names, constants = file.number(), file.number()
    for _ in range(names):
        file.name()
    if any(kind != _FUNCTION_TABLE for kind in file.take(constants)):
        raise ValueError("the module has constants")
    return _code(file)[1]


def _code(file: Reader) -> tuple[bytes, list[bytes]]:
    """A function's code, and that of the functions defined in it."""
    head = file.number()
    kind, has_children, code = head & 3, head & 4, file.take(head >> 3)
    if kind == _VIPER:
        file.number()  # its flags
    elif kind != _BYTECODE:
        raise ValueError("only bytecode and viper can be read")
    return code, [_code(file)[0] for _ in range(file.number() if has_children else 0)]
