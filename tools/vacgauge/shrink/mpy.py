"""The table of names at the start of a .mpy file. Bytecode refers to them by position only."""

from dataclasses import dataclass

_HEADER_BYTES = 4


@dataclass
class Module:
    header: bytes
    names: "list[str | int]"  # a number stands for one of MicroPython's own
    constants: int
    rest: bytes

    @classmethod
    def read(cls, compiled: bytes) -> "Module":
        count, at = _read_number(compiled, _HEADER_BYTES)
        constants, at = _read_number(compiled, at)
        names: list[str | int] = []
        for _ in range(count):
            # An odd number, or twice the length of a name that follows with a zero byte.
            number, at = _read_number(compiled, at)
            if number & 1:
                names.append(number)
            else:
                names.append(compiled[at : at + number // 2].decode())
                at += number // 2 + 1
        return cls(compiled[:_HEADER_BYTES], names, constants, compiled[at:])

    def written(self) -> bytes:
        counts = _number(len(self.names)) + _number(self.constants)
        return self.header + counts + b"".join(map(_name, self.names)) + self.rest


def _name(name: "str | int") -> bytes:
    if isinstance(name, int):
        return _number(name)
    return _number(2 * len(name.encode())) + name.encode() + b"\0"


def _number(number: int, more: int = 0) -> bytes:
    """Seven bits a byte, highest first; the eighth says that more follow."""
    higher = _number(number >> 7, 0x80) if number >> 7 else b""
    return higher + bytes([number & 0x7F | more])


def _read_number(data: bytes, at: int) -> tuple[int, int]:
    """Returns the number and where it ends."""
    number = 0
    while data[at] & 0x80:
        number = number << 7 | data[at] & 0x7F
        at += 1
    return number << 7 | data[at], at + 1
