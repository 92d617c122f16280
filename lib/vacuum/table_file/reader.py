"""Sorts a file's records into titles, a header and rows of numbers."""

from vacuum.table_file import MAX_BYTES, TableFileError, cells, too_many_points
from vacuum.table_file.records import Records
from vacuum.table_file.sheet import MAX_ROWS, Sheet

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header

_MAX_COLUMNS = 8  # Until the header comes, every column must be kept.


class Reader:
    """`feed` the bytes in pieces of any size, then `finish`. Both raise TableFileError.

    `load_header` gives `vacuum.table_file.header`. That is let go of while rows arrive, so a
    small device can pass a function that does not keep it either.
    """

    def __init__(
        self, sheet: "Sheet | None" = None, load_header: "Callable[[], Any] | None" = None
    ) -> None:
        self._load_header = load_header or _import_header
        self._header: Any = None
        self._records = Records(self._take)
        self._sheet = sheet or Sheet()
        self._size = self._header_line = 0
        self._suspect: TableFileError | None = None

    def feed(self, data: bytes) -> None:
        self._size += len(data)
        if self._size > MAX_BYTES:
            raise TableFileError(f"The file is larger than {MAX_BYTES // 1024} kB")
        self._records.feed(data)

    def finish(self) -> Sheet:
        self._records.finish()
        return self._sheet

    def _take(self, line: int, text: str, is_comment: bool) -> None:
        sheet = self._sheet
        if (is_comment and sheet.lines) or not text.strip(" \t,;:|\"'-=+*_"):
            return
        row, separator = cells.split(text, sheet.separator)
        numbers = [cells.number(cell) for cell in row]
        is_row = not is_comment and _is_row(text, separator != " " and any(numbers))
        if is_row and any(numbers):
            self._header = None
            return self._take_row(line, row, numbers, separator)
        header = self._header = self._header or self._load_header()
        if not any(numbers):
            found = header.read(header.regroup(text) if separator == " " else row, line)
            # A comment is prose unless it gives both units.
            if found and not (is_comment and "" in found):
                return self._take_header(found, line, is_comment)
        if is_row:
            return self._take_row(line, row, numbers, separator)
        unit = header.pressure_unit(text)
        if unit not in ("", "mbar", "hPa"):
            sheet.mention = unit, line
        if not is_comment:
            sheet.skipped = sheet.skipped[0] + 1, sheet.skipped[1] or line
            if sheet.separator and _has_digit(text):
                # If more rows follow, this is more likely a damaged row than a remark.
                self._suspect = TableFileError(f'"{text[:30]}" is not a row of numbers', line)

    def _take_header(self, found: "Header", line: int, is_comment: bool) -> None:
        sheet = self._sheet
        if sheet.header:
            if sheet.separator and sheet.lines[-1] > self._header_line:
                if found != sheet.header:
                    raise TableFileError("a second header: give one table at a time", line)
                return
            # Names may stand above or below their units.
            if is_comment or found.count("") > sheet.header.count(""):
                return
        sheet.header, self._header_line = found, line

    def _take_row(
        self, line: int, row: "list[str]", numbers: "list[Number | None]", separator: str
    ) -> None:
        sheet = self._sheet
        if sheet.lines and sheet.lines[-1] < self._header_line and not sheet.separator:
            # What came before the header were titles with numbers in them.
            count, first = sheet.skipped
            sheet.skipped = count + len(sheet.lines), min(first or line, sheet.lines[0])
            sheet.clear()
        if self._suspect:
            raise self._suspect
        if len(sheet.lines) >= MAX_ROWS:
            raise too_many_points()

        filled = [index for index, cell in enumerate(row) if cell]
        numeric = [index for index in filled if numbers[index]]
        wanted = [sheet.header[1], sheet.header[3]] if sheet.header else filled
        if not sheet.separator and len(numeric) > 1 and all(index in numeric for index in wanted):
            sheet.separator = separator
        if numeric and numeric[-1] >= sheet.widest[0]:
            sheet.widest = numeric[-1] + 1, line
        if separator == " ":
            sheet.narrowest = min(sheet.narrowest, (len(row), line))

        for index in wanted:
            sheet.column(index)
        if len(sheet.columns) > _MAX_COLUMNS:
            raise TableFileError(f"more than {_MAX_COLUMNS} columns, and no header above", line)
        for index, column in sheet.columns.items():
            if index < len(row):
                column.add(row[index], numbers[index], line)
            else:
                column.add("", None, line)
        sheet.lines.append(line)


def _import_header() -> "Any":
    from vacuum.table_file import header

    return header


def _is_row(text: str, has_number_cell: bool) -> bool:
    """Generous, so that a row with a typing error is refused and not skipped as a title."""
    if has_number_cell or text.lstrip(' \t"|;,+-.<>')[:1].isdigit():
        return True
    letters = sum(character.isalpha() for character in text if character not in "eEfO")
    return letters <= 2 and _has_digit(text)


def _has_digit(text: str) -> bool:
    return any(character.isdigit() for character in text)
