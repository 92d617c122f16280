"""Sorts a file's records into titles, a header and rows of numbers."""

from vacuum.table_file import TableFileError, cells

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table_file.cells import Number
    from vacuum.table_file.sheet import Sheet
    from vacuum.table_file.titles import Titles

_MAX_COLUMNS = 8  # Until the header comes, every column must be kept.


class Layout:
    """Fills a sheet."""

    def __init__(self, sheet: "Sheet", load_header: "Callable[[], Any] | None" = None) -> None:
        self._sheet = sheet
        self._load_header = load_header
        self._titles: Titles | None = None
        self._cell_units: Any = None
        # If the last record was a row of numbers alone: how many, and what separated them.
        self._width, self._separator = 0, b""

    def take(self, line: int, record: bytes, is_comment: bool) -> None:
        """The next record of `vacuum.table_file.records`. Raises TableFileError."""
        if self._width and not is_comment:
            # The short path, for a row of plain numbers that is laid out like the one before it.
            separator = self._separator
            row = record.rstrip(separator).split(None if separator == b" " else separator)
            numbers = list(map(cells.plain_number, row))
            if len(row) == self._width and all(numbers):
                self._sheet.add(line, numbers, ())
                return
        self._take_any(line, record.decode(), is_comment)

    def rest(self) -> None:
        """Let go of the code for headers and titles, until the next of them comes."""
        self._titles = None

    def _take_any(self, line: int, text: str, is_comment: bool) -> None:
        sheet = self._sheet
        if "interpolation" in text.lower() and self._text().take_interpolation(line, text):
            return
        if is_comment and sheet.rows:
            return
        self._width = 0
        row, separator = cells.split(text, sheet.separator)
        numbers = [cells.number(cell) for cell in row]
        is_row = not is_comment and _is_row(text.encode(), separator != " " and any(numbers))
        units = None
        if is_row and not all(numbers) and text.lower() != text.upper():
            if not self._cell_units:
                from vacuum.table_file import cell_units

                self._cell_units = cell_units
            units = self._cell_units.take_off(row, numbers, separator, cells.number)
        # A damaged row with units in it must not pass for a header.
        among_rows = is_row or sheet.separator
        has_number = any(numbers) or (among_rows and any(map(cells.number, _words(text))))
        if not has_number and self._text().try_header(line, text, row, separator, is_comment):
            return
        if is_row:
            self._take_row(line, row, numbers, separator, units)
        else:
            self._text().take_title(line, text, is_comment)

    def _text(self) -> "Titles":
        if not self._titles:
            from vacuum.table_file.titles import Titles

            self._titles = Titles(self._sheet, cells.split, self._load_header)
        return self._titles

    def _take_row(
        self,
        line: int,
        row: "list[str]",
        numbers: "list[Number | None]",
        separator: str,
        units: "list[str] | None",
    ) -> None:
        sheet = self._sheet
        if sheet.rows and sheet.last_line < sheet.header_line and not sheet.separator:
            # What came before the header were titles with numbers in them.
            count, first = sheet.skipped
            sheet.skipped = count + sheet.rows, min(first or line, sheet.first_line)
            sheet.clear()
        if sheet.suspect:
            raise sheet.suspect
        self.rest()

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
            cause = f"more than {_MAX_COLUMNS} columns, and no header above"
            raise TableFileError(cause + ". Add one, or put one point on each line", line)
        if units:
            self._cell_units.convert(sheet.columns, numbers, units, line)
        sheet.add(line, numbers, row)
        if separator == sheet.separator and all(numbers[: len(filled)]) and not units:
            self._width, self._separator = len(filled), separator.encode()


def _is_row(text: bytes, has_number_cell: bool) -> bool:
    """Generous, so that a row with a typing error is refused and not skipped as a title."""
    if has_number_cell or text.lstrip(b' \t"|;,+-.<>[(')[:1].isdigit():
        return True
    assigned = text.rpartition(b"=")[2]
    if b"," in assigned and (b"(" in assigned or b"[" in assigned):
        text = assigned  # the first pair of a list in source code
    for harmless in (b"e", b"E", b"f", b"O"):
        text = text.replace(harmless, b"")
    letters = sum(0x61 <= code <= 0x7A for code in text.lower())
    return letters <= 2 and _has_digit(text)


def _words(text: str) -> "list[str]":
    for mark in ";|[]()":
        text = text.replace(mark, " ")
    return text.split()


def _has_digit(text: bytes) -> bool:
    return any(0x30 <= code <= 0x39 for code in text)
