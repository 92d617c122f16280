"""A table file, read as a stream. What is ambiguous is refused, and what is assumed is noted."""

from array import array

from vacuum.table_file import (
    MAX_BYTES,
    MAX_POINTS,
    TableFileError,
    cells,
    curve,
    header,
    too_many_points,
)
from vacuum.table_file.column import Column
from vacuum.table_file.records import Records

if False:  # types only
    from vacuum.table import Table
    from vacuum.table_file.header import Header

# Until the header comes, every column must be kept.
_MAX_COLUMNS = 8
_SPARE_ROWS = 16  # for titles, repeats and a zero-pressure row
_ADD_HEADER = 'Add a header such as "volts,mbar"'


class Parser:
    """`feed` the bytes in pieces of any size, then `finish`. Both raise TableFileError."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._records = Records(self._take)
        self._size = 0
        self._header: Header | None = None
        self._header_line = 0
        self._mention: tuple[str, int] | None = None  # of a unit, in a title
        self._skipped = [0, 0]  # lines of text: how many, and the first
        self._clear_rows()

    def feed(self, data: bytes) -> None:
        self._size += len(data)
        if self._size > MAX_BYTES:
            raise TableFileError(f"The file is larger than {MAX_BYTES // 1024} kB")
        self._records.feed(data)

    def finish(self) -> "Table":
        """The table; `notes` then says what was assumed."""
        self._records.finish()
        if not self._lines:
            raise TableFileError("No rows of numbers were found: give a signal and a pressure")
        width, signal_at, signal_unit, pressure_at, pressure_unit = self._header or self._assume()
        self._check_width(width)
        signal, pressure = self._column(signal_at), self._column(pressure_at)
        errors = [column.error for column in (signal, pressure) if column.error]
        if errors:
            raise min(errors, key=lambda error: error.line)
        # Where commas separate the cells, an unquoted number can only have a decimal point.
        marks = signal.marks or pressure.marks or ("." if self._separator == "," else "")
        signal.settle(marks, self._lines, not signal_unit)
        pressure.settle(marks, self._lines, False)
        signal_unit = signal_unit or self._assume_signal_unit(signal)
        pressure_unit = pressure_unit or self._assume_pressure_unit()
        table = curve.build(signal.values, signal_unit, pressure.values, pressure_unit, self._lines)

        self.notes.append(
            f"Read the signal in {signal_unit} from column {signal_at + 1}, "
            f"and the pressure in {pressure_unit} from column {pressure_at + 1}."
        )
        if table.zero is not None:
            self.notes.append("The row of zero pressure only marks under-range.")
        count, first = self._skipped
        if count:
            others = f" and {count - 1} more" if count > 1 else ""
            self.notes.append(f"Skipped line {first}{others} as text.")
        return table

    def _clear_rows(self) -> None:
        self._lines = array("H")
        self._columns: dict[int, Column] = {}
        self._separator = ""
        self._any_pure_row = False
        # (cells, line) of the widest row and the narrowest, and a line of text with a digit.
        self._widest, self._narrowest = (0, 0), (1000, 0)
        self._suspect: TableFileError | None = None

    def _take(self, line: int, text: str, is_comment: bool) -> None:
        if not any(character.isalpha() or character.isdigit() for character in text):
            return
        row, separator = cells.split(text, self._separator if self._any_pure_row else "")
        numbers = [cells.number(cell) for cell in row]
        if is_comment and self._lines:
            return
        if not any(numbers):
            found = header.read(header.regroup(text) if separator == " " else row, line)
            if found:
                return self._take_header(found, line, is_comment)
        if not is_comment and _is_row(text, separator != " " and any(numbers)):
            return self._take_row(line, row, numbers, separator)
        if not self._lines and header.pressure_unit(text) not in ("", "mbar", "hPa"):
            self._mention = header.pressure_unit(text), line
        if not is_comment:
            self._skipped = [self._skipped[0] + 1, self._skipped[1] or line]
            if self._any_pure_row and any(character.isdigit() for character in text):
                self._suspect = TableFileError(
                    f'"{text.strip()[:30]}" is not a row of numbers', line
                )

    def _take_header(self, found: "Header", line: int, is_comment: bool) -> None:
        if self._header:
            if self._lines and self._lines[-1] > self._header_line:
                if found != self._header:
                    raise TableFileError("a second header: give one table at a time", line)
                return
            if is_comment:
                return
        self._header, self._header_line = found, line

    def _take_row(
        self,
        line: int,
        row: "list[str]",
        numbers: "list[tuple[float, str, bool] | None]",
        separator: str,
    ) -> None:
        lines = self._lines
        if lines and lines[-1] < self._header_line and not self._any_pure_row:
            # What came before the header were titles with numbers in them.
            self._skipped = [self._skipped[0] + len(lines), min(self._skipped[1] or line, lines[0])]
            self._clear_rows()
            lines = self._lines
        if self._suspect:
            raise self._suspect  # Between rows, it is more likely a damaged row than a remark.
        if len(lines) >= MAX_POINTS + _SPARE_ROWS:
            raise too_many_points()
        filled = [index for index, cell in enumerate(row) if cell]
        numeric = [index for index in filled if numbers[index]]
        if not self._any_pure_row:
            self._separator = separator
            self._any_pure_row = len(numeric) > 1 and numeric == filled
        if numeric and numeric[-1] >= self._widest[0]:
            self._widest = numeric[-1] + 1, line
        if separator == " ":
            self._narrowest = min(self._narrowest, (len(row), line))
        wanted = (self._header[1], self._header[3]) if self._header else filled[:_MAX_COLUMNS]
        for index in wanted:
            self._column(index)
        for index, column in self._columns.items():
            present = index < len(row)
            column.add(row[index] if present else "", numbers[index] if present else None, line)
        lines.append(line)

    def _column(self, index: int) -> Column:
        if index not in self._columns:
            if len(self._columns) >= _MAX_COLUMNS + 2:
                raise TableFileError("The table has too many columns; keep signal and pressure")
            column = self._columns[index] = Column()
            if self._lines:
                column.add("", None, self._lines[0])
        return self._columns[index]

    def _check_width(self, width: int) -> None:
        count, line = self._widest
        if count > width:
            raise TableFileError(
                f"{count} columns, but the header has {width}. "
                "If numbers hold commas, separate the columns with semicolons",
                line,
            )
        # Without separators, a missing value would shift its neighbours.
        if self._narrowest[0] < width:
            raise TableFileError("a value is missing", self._narrowest[1])

    def _assume(self) -> "Header":
        used = sorted(self._columns)
        if len(used) != 2:
            errors = [column.error for column in self._columns.values() if column.error]
            line = self._widest[1] or self._lines[0]
            if len(used) < 2 and errors:
                raise errors[0]
            raise TableFileError(
                f"{len(used)} columns where a signal and a pressure are expected. {_ADD_HEADER}",
                line,
            )
        self.notes.append("There is no header, so the signal was taken to come first.")
        return used[1] + 1, used[0], "", used[1], ""

    def _assume_signal_unit(self, signal: Column) -> str:
        if max(signal.values) > 15:
            self.notes.append("Assumed millivolts, as a signal is over 15.")
            return "mV"
        self.notes.append("Assumed volts.")
        return "V"

    def _assume_pressure_unit(self) -> str:
        if self._mention:
            unit, line = self._mention
            raise TableFileError(f"it mentions {unit}, but no header does. {_ADD_HEADER}", line)
        self.notes.append("Assumed mbar.")
        return "mbar"


def _is_row(text: str, has_number_cell: bool) -> bool:
    """Generous, so that a row with a typing error is refused and not skipped as a title."""
    letters = sum(character.isalpha() for character in text if character not in "eEf")
    return (
        has_number_cell
        or text.lstrip(' \t"|;,+-.<>')[:1].isdigit()
        or (letters <= 2 and any(character.isdigit() for character in text))
    )
