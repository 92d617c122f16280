"""Reads a gauge's curve from text as people bring it.

    reader = Reader()                          # vacuum.table_file.reader
    reader.feed(piece)                         # as often as needed
    table, notes = interpret(reader.finish())  # vacuum.table_file.meaning

A small device runs the stages one after the other, with only one's code loaded: `records` cuts
the bytes into records, `layout` sorts these onto a `Sheet`, `choices` picks its columns and units,
`points` checks them, and `completion` makes the table.
What is ambiguous raises TableFileError, and what was assumed is in the notes.
"""

MAX_BYTES = 32 * 1024
MAX_POINTS = 512
ADD_HEADER = 'Add a header such as "volts,mbar"'
# A number on a sheet's tape: line, column's slot, a mark that may group thousands or 0, value.
CELL = "<HBBf"
CELL_BYTES = 8


class TableFileError(ValueError):
    """Why a file gives no table, with the line at fault if there is one."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(f"Line {line}: {message}" if line else message)
        self.line = line


def too_many_points() -> TableFileError:
    return TableFileError(f"The table has more than {MAX_POINTS} points")
