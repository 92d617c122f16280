"""Takes the code of a module's functions out of a .mpy file of version 6."""

import io

_BYTECODE, _VIPER = 0, 2
_FUNCTION_TABLE = 0


def functions(compiled: bytes) -> list[bytes]:
    """The code of each top-level function, in order. The module must have no constants."""
    if compiled[:2] != b"M\x06":
        raise ValueError("not a .mpy file of version 6")
    file = io.BytesIO(compiled[4:])
    names, constants = _number(file), _number(file)
    for _ in range(names):
        length = _number(file)
        if not length & 1:  # else it is one of MicroPython's own
            file.read((length >> 1) + 1)
    if any(kind != _FUNCTION_TABLE for kind in file.read(constants)):
        raise ValueError("the module has constants")
    return _code(file)[1]


def _code(file: io.BytesIO) -> tuple[bytes, list[bytes]]:
    """A function's code, and that of the functions defined in it."""
    head = _number(file)
    kind, has_children, code = head & 3, head & 4, file.read(head >> 3)
    if kind == _VIPER:
        _number(file)  # its flags
    elif kind != _BYTECODE:
        raise ValueError("only bytecode and viper can be read")
    return code, [_code(file)[0] for _ in range(_number(file) if has_children else 0)]


def _number(file: io.BytesIO) -> int:
    number = 0
    while (byte := file.read(1)[0]) & 0x80:
        number = number << 7 | byte & 0x7F
    return number << 7 | byte
