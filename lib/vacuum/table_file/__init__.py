"""Reads a gauge's curve from text as people bring it; see `vacuum.table_file.parser`.

bytes -> records (text) -> cells (numbers) or a header -> columns -> curve -> Table
"""

MAX_BYTES = 32 * 1024
MAX_POINTS = 512


class TableFileError(ValueError):
    """Why a file gives no table, with the line at fault if there is one."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(f"Line {line}: {message}" if line else message)
        self.line = line


def too_many_points() -> TableFileError:
    return TableFileError(f"The table has more than {MAX_POINTS} points")
