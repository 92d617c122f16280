"""What a file held, kept until it is known what it means: a header may be the last line."""

from array import array
from struct import pack_into, unpack_from

from vacuum.table_file import MAX_POINTS, TableFileError

if False:  # types only
    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header

MAX_ROWS = MAX_POINTS + 16  # with titles, repeats and a zero-pressure row


def _empty(kind: str, room: int) -> "array[int]":
    """MicroPython keeps the room, so that growing leaves no holes in a small heap."""
    values = array(kind, range(room))
    values[:] = array(kind)
    return values


class Floats:
    """Single-precision floats in an array of integers, which the table then takes over."""

    def __init__(self, room: int) -> None:
        self.words = _empty("i", room)

    def __getitem__(self, row: int) -> float:
        return unpack_from("f", self.words, 4 * row)[0]  # type: ignore[no-any-return]

    def put(self, row: int, value: float) -> None:
        if row == len(self.words):
            self.words.append(0)
        pack_into("f", self.words, 4 * row, value)


class Column:
    def __init__(self, room: int) -> None:
        self.values = Floats(room)
        self.doubts = bytearray()  # up to the last doubt: a mark that may group thousands, or 0
        self.marks = ""  # those that were certainly decimal marks
        self.error: TableFileError | None = None  # counts only if the column is used

    def add(self, cell: str, number: "Number | None", line: int) -> None:
        if self.error:
            return
        if not number:
            cause = f'"{cell[:30]}" is not a number' if cell else "a value is missing"
            self.error = TableFileError(cause, line)
            return
        value, mark, doubtful = number
        row = len(self.values.words)
        if doubtful:
            self.doubts += bytes(row - len(self.doubts)) + mark.encode()
        elif mark not in self.marks:
            self.marks += mark
        self.values.put(row, value)


class Sheet:
    """Takes the room for a file of `size` bytes at once, if that is given."""

    def __init__(self, size: int = 0) -> None:
        self._room = min(size // 10, MAX_ROWS)  # a guess: the arrays can still grow
        self._spare = [Column(self._room), Column(self._room)]
        self.lines: array[int] = _empty("H", self._room)  # of each row
        self.header: Header | None = None
        self.mention: tuple[str, int] | None = None  # (unit, line), of a unit in a title
        self.skipped = 0, 0  # lines of text: how many, and the first
        self.clear()

    def clear(self) -> None:
        self.lines[:] = array("H")
        self.columns: dict[int, Column] = {}
        self.separator = ""  # known from the first row that holds only numbers
        # (cells, line): the row whose numbers reach furthest, and the shortest one set in spaces.
        self.widest, self.narrowest = (0, 0), (1000, 0)

    def column(self, index: int) -> Column:
        if index not in self.columns:
            self.columns[index] = self._spare.pop() if self._spare else Column(self._room)
            if self.lines:
                self.columns[index].add("", None, self.lines[0])
        return self.columns[index]
