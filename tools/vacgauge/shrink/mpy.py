"""Reads and writes a .mpy file (version 6, bytecode only), with names in place of their numbers.

An operand keeps its width, so no jump has to be worked out again.
"""

from collections.abc import Iterator
from dataclasses import dataclass

LOAD_STRING = 0x10
LOAD_NAME = 0x11
STORE_NAME = 0x16
STORES = (STORE_NAME, 0x17, 0x18)  # of a name, a global and an attribute
IMPORT = 0x1B
LOAD_CONSTANT = 0x23
HEADER_BYTES = 4

_WITH_EXTRA_BYTE = (0x20, 0x21, 0x40, 0x41)
_TEXT, _BYTES, _TUPLE = 5, 6, 10
_LONGEST_SKIP = 0x7FF

Name = str | int  # a number stands for one of MicroPython's own


@dataclass
class Instruction:
    opcode: int
    operand: bytes  # as compiled
    name: "Name | None" = None  # what the operand stands for, if it is a name or a short string


@dataclass
class Function:
    signature: bytes
    name: Name
    parameters: list[Name]
    line: int  # of its first statement; the lines of the others are not kept
    cells: bytes
    code: list[Instruction]
    children: "list[Function]"

    def and_descendants(self) -> "Iterator[Function]":
        yield self
        for child in self.children:
            yield from child.and_descendants()


@dataclass
class Module:
    header: bytes
    title: Name  # what a traceback calls it
    constants: list[bytes]  # each as it is stored
    long_strings: list[str]  # all that are in `constants`
    body: Function

    @classmethod
    def read(cls, compiled: bytes) -> "Module":
        file = Reader(compiled)
        header, name_count, constant_count = file.take(HEADER_BYTES), file.number(), file.number()
        names = [file.name() for _ in range(name_count)]
        strings: list[str] = []
        constants = [file.constant(strings) for _ in range(constant_count)]
        return cls(header, names[0], constants, strings, file.function(names))

    def instructions(self) -> Iterator[Instruction]:
        for function in self.body.and_descendants():
            yield from function.code

    def names(self) -> list[Name]:
        """Its table of names. Those with a one-byte operand come first."""
        named = (step for step in self.instructions() if step.name is not None)
        found = [step.name for step in sorted(named, key=lambda step: len(step.operand))]
        for function in self.body.and_descendants():
            found += [function.name, *function.parameters]
        return [name for name in dict.fromkeys([self.title, *found]) if name is not None]

    def make_constant(self, step: Instruction) -> None:
        """Load this short string as an object, which leaves the heap with the module."""
        text = str(step.name).encode()
        constant = bytes([_TEXT]) + _number(len(text)) + text + b"\0"
        if constant not in self.constants:
            self.constants.append(constant)
        operand = _number(self.constants.index(constant), len(step.operand))
        step.opcode, step.operand, step.name = LOAD_CONSTANT, operand, None

    def written(self, unused_names: "list[str] | None" = None) -> bytes:
        names = self.names() + list[Name](unused_names or [])
        counts = _number(len(names)) + _number(len(self.constants))
        tables = b"".join([*map(_name, names), *self.constants])
        return self.header + counts + tables + _function(self.body, names)


class Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, count: int) -> bytes:
        self._at += count
        return self._data[self._at - count : self._at]

    def has_more(self) -> bool:
        return self._at < len(self._data)

    def group(self) -> bytes:
        """Bytes up to one whose highest bit is clear."""
        group = self.take(1)
        while group[-1] & 0x80:
            group += self.take(1)
        return group

    def number(self) -> int:
        return _value(self.group())

    def name(self) -> Name:
        # An odd number, or twice the length of a name that follows with a zero byte.
        number = self.number()
        return number if number & 1 else self.take(number // 2 + 1)[:-1].decode()

    def constant(self, strings: list[str]) -> bytes:
        start, (kind,) = self._at, self.take(1)
        if kind == _TUPLE:
            for _ in range(self.number()):
                self.constant(strings)
        elif kind >= _TEXT:
            content = self.take(self.number() + (kind in (_TEXT, _BYTES)))
            if kind == _TEXT:
                strings.append(content[:-1].decode())
        return self._data[start : self._at]

    def function(self, names: list[Name]) -> Function:
        shape = self.number()
        if shape & 3:
            raise ValueError("machine code belongs in a module named *_viper.py")
        body = Reader(self.take(shape >> 3))
        signature, sizes = body.group(), body.group()
        info = Reader(body.take(sum((z >> 1 & 0x3F) << 6 * n for n, z in enumerate(sizes))))
        cells = body.take(sum((z & 1) << n for n, z in enumerate(sizes)))
        name, *parameters = (names[info.number()] for _ in range(1 + _parameter_count(signature)))
        line = info.first_line()
        code = []
        while body.has_more():
            code.append(body.instruction(names))
        children = [self.function(names) for _ in range(self.number() if shape & 4 else 0)]
        return Function(signature, name, parameters, line, cells, code, children)

    def first_line(self) -> int:
        """Each entry skips some bytes of code and some lines."""
        line = 1
        while self.has_more():
            (entry,) = self.take(1)
            if entry & (0x0F if entry & 0x80 else 0x1F) and line > 1:
                break
            line += (entry & 0x70) << 4 | self.take(1)[0] if entry & 0x80 else entry >> 5
        return line

    def instruction(self, names: list[Name]) -> Instruction:
        (opcode,) = self.take(1)
        family, operand = opcode >> 4, b""
        if family in (1, 2, 3):
            operand = self.group()
        elif family == 4:  # a jump
            operand = self.take(1)
            operand += self.take(operand[0] >> 7)
        operand += self.take(opcode in _WITH_EXTRA_BYTE)
        return Instruction(opcode, operand, names[_value(operand)] if family == 1 else None)


def _parameter_count(signature: bytes) -> int:
    """Positional and keyword-only, whose bits are spread over the signature's bytes."""
    more = enumerate(signature[1:])
    return (signature[0] & 3) + sum(((z & 4) << n) + ((z >> 3 & 1) << n) for n, z in more)


def _function(function: Function, names: list[Name]) -> bytes:
    info = b"".join(_number(names.index(name)) for name in [function.name, *function.parameters])
    if skip := min(function.line - 1, _LONGEST_SKIP):
        info += bytes([0x80 | skip >> 4 & 0x70, skip & 0xFF])
    body = function.signature + _sizes(len(info), len(function.cells)) + info + function.cells
    for step in function.code:
        operand = step.operand
        if step.name is not None:
            operand = _number(names.index(step.name), len(operand))
        body += bytes([step.opcode]) + operand
    written = _number(len(body) << 3 | bool(function.children) << 2) + body
    if function.children:
        written += _number(len(function.children))
    return written + b"".join(_function(child, names) for child in function.children)


def _sizes(info: int, cells: int) -> bytes:
    """Six bits of one and one bit of the other in each byte, lowest first."""
    rest = _sizes(info >> 6, cells >> 1) if info >> 6 or cells >> 1 else b""
    return bytes([bool(rest) << 7 | (info & 0x3F) << 1 | cells & 1]) + rest


def _name(name: Name) -> bytes:
    if isinstance(name, int):
        return _number(name)
    return _number(2 * len(name.encode())) + name.encode() + b"\0"


def _number(number: int, width: int = 0) -> bytes:
    """Seven bits a byte, highest first; the eighth says that more follow."""
    needed = max(1, -(-number.bit_length() // 7))
    if 0 < width < needed:
        raise ValueError("it has too many names or constants; split it")
    places = reversed(range(width or needed))
    return bytes(number >> 7 * place & 0x7F | bool(place) << 7 for place in places)


def _value(group: bytes) -> int:
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(group)))
