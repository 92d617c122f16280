"""What a file held, kept until it is known what it means: a header may be the last line."""

from array import array
from io import BytesIO
from struct import pack, pack_into, unpack_from

from vacuum.table_file import CELL, MAX_POINTS, TableFileError, too_many_points

if False:  # types only
    from collections.abc import Sequence
    from typing import Protocol

    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header

    class Tape(Protocol):
        """Written once, and then read, like a file."""

        def write(self, __data: bytes) -> object: ...
        def seek(self, __position: int) -> object: ...
        def read(self, __size: int) -> bytes: ...


MAX_ROWS = MAX_POINTS + 16  # with titles, repeats and a zero-pressure row


class Floats:
    """A column as `meaning.decide` gives it: single-precision floats in an array of integers."""

    def __init__(self, room: int) -> None:
        self.words = array("i", range(room))
        self.words[:] = array("i")

    def __getitem__(self, row: int) -> float:
        return unpack_from("f", self.words, 4 * row)[0]  # type: ignore[no-any-return]

    def put(self, row: int, value: float) -> None:
        if row == len(self.words):
            self.words.append(0)
        pack_into("f", self.words, 4 * row, value)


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
        self.header_line = 0
        self.suspect: TableFileError | None = None  # a damaged row, if more rows follow
        self._room = MAX_ROWS
        self._written = 0  # numbers
        self.clear()

    def clear(self) -> None:
        """Forget the rows so far. They stay on the tape."""
        self.forgotten = self._written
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
            self.tape.write(pack(CELL, line, column.slot, ord(mark) if doubtful else 0, value))
            self._written += 1
        self._room -= 1
        self.rows += 1
        self.first_line, self.last_line = self.first_line or line, line
