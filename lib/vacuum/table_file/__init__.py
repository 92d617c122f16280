"""Reads a gauge's curve from text as people bring it.

    reader = Reader()                          # vacuum.table_file.reader
    reader.feed(piece)                         # as often as needed
    table, notes = interpret(reader.finish())  # vacuum.table_file.meaning

A small device runs the stages one after the other, with only one's code loaded: `records` cuts
the bytes into records, `layout` sorts these onto a `Sheet`, and `meaning.interpreting` does the
rest in short steps.
What is ambiguous raises TableFileError, and what was assumed is in the notes.
"""

MAX_BYTES = 32 * 1024
MAX_POINTS = 512
ADD_HEADER = 'Add a header such as "volts,mbar"'


class TableFileError(ValueError):
    """Why a file gives no table, with the line at fault if there is one."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(f"Line {line}: {message}" if line else message)
        self.line = line


def too_many_points() -> TableFileError:
    return TableFileError(f"The table has more than {MAX_POINTS} points")
