"""The numbers of one column, kept until it is known what they mean."""

from array import array

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Sequence


class Column:
    def __init__(self) -> None:
        self.values = array("f")
        self.marks = ""  # those that were certainly decimal marks
        self.error: TableFileError | None = None  # counts only if the column is used
        self._doubts = bytearray()  # for each value its doubtful mark, or 0

    def add(self, cell: str, parsed: "tuple[float, str, bool] | None", line: int) -> None:
        if self.error:
            return
        if not parsed:
            cause = f'"{cell[:30]}" is not a number' if cell else "a value is missing"
            self.error = TableFileError(cause, line)
            return
        value, mark, doubtful = parsed
        self.values.append(value)
        self._doubts.append(ord(mark) if doubtful else 0)
        if not doubtful and mark not in self.marks:
            self.marks += mark

    def settle(self, elsewhere: str, lines: "Sequence[int]", strict: bool) -> None:
        """Read 1,234 by the decimal mark that this column, or else the file, uses `elsewhere`.

        With `strict`, a column that has decimals may not group thousands as well.
        """
        marks = self.marks or elsewhere
        for index, doubt in enumerate(self._doubts):
            if not doubt or marks == chr(doubt):
                continue
            value = self.values[index]
            if len(marks) != 1 or (strict and self.marks):
                plain = f"{value:.3f}"
                raise TableFileError(
                    f'"{plain.replace(".", chr(doubt))}" is ambiguous. '
                    f"Write {plain.replace('.', '')} or {plain}0",
                    lines[index],
                )
            self.values[index] = round(value * 1000)
