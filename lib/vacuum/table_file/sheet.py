"""What a file held, kept until it is known what it means: a header may be the last line."""

from io import BytesIO
from struct import pack, pack_into, unpack_from

from vacuum.table_file import MAX_POINTS, TableFileError, too_many_points

if False:  # types only
    from collections.abc import Iterator, Sequence
    from typing import Protocol

    from vacuum.paged import Paged
    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header

    class Tape(Protocol):
        """Written once, and then read, like a file."""

        def write(self, __data: bytes) -> object: ...
        def seek(self, __position: int) -> object: ...
        def read(self, __size: int) -> bytes: ...


MAX_ROWS = MAX_POINTS + 16  # with titles, repeats and a zero-pressure row
# A number on the tape: its line, its column's slot, a mark that may group thousands or 0, its value
_CELL = "<HBBf"
_CELL_BYTES = 8


class Floats:
    """Single-precision floats in the room of integers, which the table then takes over."""

    def __init__(self, words: "Paged") -> None:
        self.words = words

    def __getitem__(self, row: int) -> float:
        pages = self.words.pages
        size = len(pages[0])
        return unpack_from("f", pages[row // size], row % size * 4)[0]  # type: ignore[no-any-return]

    def append(self, value: float) -> None:
        self.words.append(0)
        page = self.words.pages[-1]
        pack_into("f", page, 4 * len(page) - 4, value)


class Column:
    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.marks = ""  # those that were certainly decimal marks
        self.error: TableFileError | None = None  # counts only if the column is used
        self.unit = ""  # of the values, if the cells name it
        self.with_unit = 0  # how many of them do

    def refuse(self, cell: str, line: int) -> None:
        cause = f'"{cell[:30]}" is not a number' if cell else "a value is missing"
        self.error = self.error or TableFileError(cause, line)


class Sheet:
    """The numbers go to `tape`, which a small device keeps in flash. `size` has no effect."""

    def __init__(self, size: int = 0, tape: "Tape | None" = None) -> None:
        self.tape = tape or BytesIO()
        self.header: Header | None = None
        self.mention: tuple[str, int] | None = None  # (unit, line), of a unit in a title
        self.mentions_millivolts = 0  # the line of such a title
        self.interpolation = ""  # if the file states it
        self.skipped = 0, 0  # lines of text: how many, and the first
        self._room = MAX_ROWS
        self._written = 0  # numbers
        self.clear()

    def clear(self) -> None:
        """Forget the rows so far. They stay on the tape."""
        self._forgotten = self._written
        self.rows = self.first_line = self.last_line = 0
        self.columns: dict[int, Column] = {}
        self.separator = ""  # known from the first row that holds only numbers
        # (cells, line): the row whose numbers reach furthest, and the shortest one set in spaces.
        self.widest, self.narrowest = (0, 0), (1000, 0)

    def column(self, index: int) -> Column:
        if index not in self.columns:
            self.columns[index] = Column(len(self.columns))
            if self.rows:
                self.columns[index].refuse("", self.first_line)
        return self.columns[index]

    def add(self, line: int, numbers: "Sequence[Number | None]", cells: "Sequence[str]") -> None:
        """A row. Its `cells` are needed only where they are no numbers."""
        if not self._room:
            raise too_many_points()
        for index, column in self.columns.items():
            number = numbers[index] if index < len(numbers) else None
            if not number:
                column.refuse(cells[index] if index < len(cells) else "", line)
                continue
            value, mark, doubtful = number
            if abs(value) > 3e38:
                value *= float("inf")  # as in single precision; CPython would not pack it
            if not doubtful and mark not in column.marks:
                column.marks += mark
            self.tape.write(pack(_CELL, line, column.slot, ord(mark) if doubtful else 0, value))
            self._written += 1
        self._room -= 1
        self.rows += 1
        self.first_line, self.last_line = self.first_line or line, line

    def numbers(self) -> "Iterator[tuple[int, int, int, float]]":
        self.tape.seek(self._forgotten * _CELL_BYTES)
        while piece := self.tape.read(16 * _CELL_BYTES):
            for at in range(0, len(piece), _CELL_BYTES):
                yield unpack_from(_CELL, piece, at)

    def floats(self, words: "Paged") -> Floats:
        """So that a stage needs no copy of this module for itself."""
        return Floats(words)
