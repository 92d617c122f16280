"""Reads and writes a .mpy file (version 6, bytecode only) in a form that is easy to change.

An instruction holds the name, constant or instruction that it refers to, not a number for it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate

LOAD_STRING, LOAD_NAME, LOAD_GLOBAL, STORE_NAME = 0x10, 0x11, 0x12, 0x16
IMPORT, IMPORT_FROM = 0x1B, 0x1C
LOAD_CONSTANT, BUILD_TUPLE, MAKE_FUNCTION, CALL = 0x23, 0x2A, 0x32, 0x34
LOAD_NONE, LOAD_TRUE, POP, RETURN = 0x51, 0x52, 0x59, 0x63
HEADER_BYTES = 4

_WITH_EXTRA_BYTE = (0x20, 0x21, 0x40, 0x41)
_LAST_SIGNED_JUMP = 0x44
_TEXT, _BYTES, _TUPLE = 5, 6, 10

Name = str | int  # a number stands for one of MicroPython's own


@dataclass(eq=False, slots=True)
class Instruction:
    opcode: int
    operand: bytes = b""  # what follows the name, constant or target, if anything
    name: "Name | None" = None  # a name or a short string
    constant: "bytes | None" = None  # as it is stored
    target: "Instruction | None" = None  # of a jump
    line: int = 0


@dataclass(eq=False)
class Function:
    signature: bytes
    name: Name
    parameters: list[Name]
    cells: bytes
    code: list[Instruction]
    children: "list[Function]"

    def state_size(self) -> int:
        """The places for its locals and its stack together."""
        more = enumerate(self.signature[1:])
        return 1 + (self.signature[0] >> 3 & 0x0F) + sum((z & 0x30) << 2 * n for n, z in more)

    def and_descendants(self) -> "Iterator[Function]":
        yield self
        for child in self.children:
            yield from child.and_descendants()


@dataclass
class Module:
    header: bytes
    title: Name  # what a traceback calls it
    body: Function
    unused_names: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, compiled: bytes) -> "Module":
        file = Reader(compiled)
        header, name_count, constant_count = file.take(HEADER_BYTES), file.number(), file.number()
        names = [file.name() for _ in range(name_count)]
        constants = [file.constant() for _ in range(constant_count)]
        return cls(header, names[0], file.function(names, constants))

    def instructions(self) -> Iterator[Instruction]:
        for function in self.body.and_descendants():
            yield from function.code

    def names(self) -> list[Name]:
        """Its table of names. The commonest come first, since those take one byte to refer to."""
        used = [step.name for step in self.instructions() if step.name is not None]
        for function in self.body.and_descendants():
            used += [function.name, *function.parameters]
        ranked = (name for name, _ in Counter(used).most_common())
        return list(dict.fromkeys([self.title, *ranked, *self.unused_names]))

    def written(self) -> bytes:
        names = self.names()
        constants = list(dict.fromkeys(s.constant for s in self.instructions() if s.constant))
        tables = [number(len(names)), number(len(constants)), *map(_name, names), *constants]
        body = _function(self.body, _numbered(names), _numbered(constants))
        return b"".join([self.header, *tables, body])


def text_constant(text: str) -> bytes:
    return bytes([_TEXT]) + number(len(text.encode())) + text.encode() + b"\0"


def texts_in(constant: bytes) -> list[str]:
    texts: list[str] = []
    Reader(constant).constant(texts)
    return texts


class Reader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    def take(self, count: int) -> bytes:
        self._at += count
        return self._data[self._at - count : self._at]

    def group(self) -> bytes:
        """Bytes up to one whose highest bit is clear."""
        end = self._at
        while self._data[end] & 0x80:
            end += 1
        return self.take(end + 1 - self._at)

    def number(self) -> int:
        value = 0
        for byte in self.group():
            value = value << 7 | byte & 0x7F
        return value

    def name(self) -> Name:
        # An odd number, or twice the length of a name that follows with a zero byte.
        value = self.number()
        return value if value & 1 else self.take(value // 2 + 1)[:-1].decode()

    def constant(self, texts: "list[str] | None" = None) -> bytes:
        start, (kind,) = self._at, self.take(1)
        if kind == _TUPLE:
            for _ in range(self.number()):
                self.constant(texts)
        elif kind >= _TEXT:
            content = self.take(self.number() + (kind in (_TEXT, _BYTES)))
            if kind == _TEXT and texts is not None:
                texts.append(content[:-1].decode())
        return self._data[start : self._at]

    def function(self, names: list[Name], constants: list[bytes]) -> Function:
        shape = self.number()
        if shape & 3:
            raise ValueError("machine code belongs in a module named *_viper.py")
        body = Reader(self.take(shape >> 3))
        signature, sizes = body.group(), body.group()
        info = Reader(body.take(sum((z >> 1 & 0x3F) << 6 * n for n, z in enumerate(sizes))))
        cells = body.take(sum((z & 1) << n for n, z in enumerate(sizes)))
        name, *parameters = (names[info.number()] for _ in range(1 + _parameter_count(signature)))
        code = Reader(body._data[body._at :])._code(names, constants, info._lines())
        count = self.number() if shape & 4 else 0
        children = [self.function(names, constants) for _ in range(count)]
        return Function(signature, name, parameters, cells, code, children)

    def _lines(self) -> dict[int, int]:
        """The line that begins at an offset. Each entry skips some bytes and some lines."""
        offset, line, lines = 0, 1, {0: 1}
        while self._at < len(self._data):
            (entry,) = self.take(1)
            offset += entry & (0x0F if entry & 0x80 else 0x1F)
            line += (entry & 0x70) << 4 | self.take(1)[0] if entry & 0x80 else entry >> 5
            lines[offset] = line
        return lines

    def _code(
        self, names: list[Name], constants: list[bytes], lines: dict[int, int]
    ) -> list[Instruction]:
        steps, jumps, line, begun = {}, [], 1, 0
        while self._at < len(self._data):
            while begun <= self._at:
                line = lines.get(begun, line)
                begun += 1
            opcode = self._data[self._at]
            step = steps[self._at] = Instruction(opcode, line=line)
            self._at += 1
            if opcode >> 4 == 1:
                step.name = names[self.number()]
            elif opcode == LOAD_CONSTANT:
                step.constant = constants[self.number()]
            elif opcode >> 4 in (2, 3):
                step.operand = self.group()
            elif opcode >> 4 == 4:
                (distance,), middle = self.take(1), 0x40
                if distance & 0x80:
                    distance, middle = distance & 0x7F | self.take(1)[0] << 7, 0x4000
                jumps.append((step, self._at + distance - middle * (opcode <= _LAST_SIGNED_JUMP)))
            if opcode in _WITH_EXTRA_BYTE:
                step.operand += self.take(1)
        for step, offset in jumps:
            step.target = steps[offset]
        return list(steps.values())


def number(value: int) -> bytes:
    """Seven bits a byte, highest first; the eighth says that more follow."""
    places = reversed(range(max(1, -(-value.bit_length() // 7))))
    return bytes(value >> 7 * place & 0x7F | bool(place) << 7 for place in places)


def _numbered(table: "Iterable[Name | bytes]") -> "dict[Name | bytes, bytes]":
    return {entry: number(at) for at, entry in enumerate(table)}


def _parameter_count(signature: bytes) -> int:
    """Positional and keyword-only, whose bits are spread over the signature's bytes."""
    more = enumerate(signature[1:])
    return (signature[0] & 3) + sum(((z & 4) << n) + ((z >> 3 & 1) << n) for n, z in more)


def _function(
    function: Function, names: "dict[Name | bytes, bytes]", constants: "dict[Name | bytes, bytes]"
) -> bytes:
    pieces = _code(function.code, names, constants)
    info = b"".join(names[name] for name in [function.name, *function.parameters])
    info += _line_table(function.code, pieces)
    head = [function.signature, _sizes(len(info), len(function.cells)), info, function.cells]
    body = b"".join(head + pieces)
    written = number(len(body) << 3 | bool(function.children) << 2) + body
    if function.children:
        written += number(len(function.children))
    return written + b"".join(_function(child, names, constants) for child in function.children)


def _code(
    code: list[Instruction],
    names: "dict[Name | bytes, bytes]",
    constants: "dict[Name | bytes, bytes]",
) -> list[bytes]:
    pieces = []
    for step in code:
        reference = b"\0" if step.target else b""
        if step.name is not None:
            reference = names[step.name]
        elif step.constant:
            reference = constants[step.constant]
        pieces.append(bytes([step.opcode]) + reference + step.operand)
    place = {step: at for at, step in enumerate(code)}
    jumps = [(at, step, place[step.target]) for at, step in enumerate(code) if step.target]
    settled = not jumps
    while not settled:  # Each jump starts short, and may push another out of reach as it grows.
        offsets, settled = [0, *accumulate(map(len, pieces))], True
        for at, step, target in jumps:
            distance = offsets[target] - offsets[at + 1] + len(step.operand)
            signed = step.opcode <= _LAST_SIGNED_JUMP
            reference = bytes([distance + 0x40 * signed & 0x7F])
            if not 0 <= distance + 0x40 * signed < 0x80:
                distance += 0x4000 * signed
                reference = bytes([0x80 | distance & 0x7F, distance >> 7])
            piece = bytes([step.opcode]) + reference + step.operand
            settled &= len(piece) == len(pieces[at])
            pieces[at] = piece
    return pieces


def _line_table(code: list[Instruction], pieces: list[bytes]) -> bytes:
    table = bytearray()
    line, size = 1, 0
    for step, piece in zip(code, pieces, strict=True):
        while skip := max(0, step.line - line):
            if skip <= 6 or size > 0x0F:
                taken, skip = min(size, 0x1F), min(skip, 3) * (size <= 0x1F)
                table.append(taken | skip << 5)
            else:
                taken, skip = size, min(skip, 0x7FF)
                table += bytes([0x80 | taken | skip >> 4 & 0x70, skip & 0xFF])
            size, line = size - taken, line + skip
        size += len(piece)
    return bytes(table)


def _sizes(info: int, cells: int) -> bytes:
    """Six bits of one and one bit of the other in each byte, lowest first."""
    rest = _sizes(info >> 6, cells >> 1) if info >> 6 or cells >> 1 else b""
    return bytes([bool(rest) << 7 | (info & 0x3F) << 1 | cells & 1]) + rest


def _name(name: Name) -> bytes:
    if isinstance(name, int):
        return number(name)
    return number(2 * len(name.encode())) + name.encode() + b"\0"
