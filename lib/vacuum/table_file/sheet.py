"""What a file held, kept until it is known what it means: a header may be the last line."""

from array import array

from vacuum.table_file import MAX_POINTS, TableFileError

if False:  # types only
    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header

MAX_ROWS = MAX_POINTS + 16  # with titles, repeats and a zero-pressure row
_FEW_ROWS = 32


class Column:
    def __init__(self) -> None:
        self.values = array("f")
        self.doubts = bytearray()  # for each value a mark that may group thousands, or 0
        self.marks = ""  # those that were certainly decimal marks
        self.error: TableFileError | None = None  # counts only if the column is used

    def add(self, cell: str, number: "Number | None", line: int) -> None:
        if self.error:
            return
        if not number:
            cause = f'"{cell[:30]}" is not a number' if cell else "a value is missing"
            self.error = TableFileError(cause, line)
            return
        if len(self.values) == _FEW_ROWS:
            # Grow once, not bit by bit, which would leave a small heap full of holes.
            few, self.values = self.values, array("f", range(MAX_ROWS))
            self.values[:] = few
        value, mark, doubtful = number
        self.values.append(value)
        self.doubts.append(ord(mark) if doubtful else 0)
        if not doubtful and mark not in self.marks:
            self.marks += mark


class Sheet:
    def __init__(self) -> None:
        self.header: Header | None = None
        self.mention: tuple[str, int] | None = None  # (unit, line), of a unit in a title
        self.skipped = 0, 0  # lines of text: how many, and the first
        self.clear()

    def clear(self) -> None:
        self.lines = array("H")  # of each row
        self.columns: dict[int, Column] = {}
        self.separator = ""  # known from the first row that holds only numbers
        # (cells, line): the row whose numbers reach furthest, and the shortest one set in spaces.
        self.widest, self.narrowest = (0, 0), (1000, 0)

    def column(self, index: int) -> Column:
        if index not in self.columns:
            self.columns[index] = Column()
            if self.lines:
                self.columns[index].add("", None, self.lines[0])
        return self.columns[index]
