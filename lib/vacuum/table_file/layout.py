"""Sorts a file's records into titles, a header and rows of numbers."""

from vacuum.table_file import TableFileError, cells

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table_file.cells import Number
    from vacuum.table_file.header import Header
    from vacuum.table_file.sheet import Sheet

_MAX_COLUMNS = 8  # Until the header comes, every column must be kept.
_MAX_COMMENT_WORDS = 8  # in a header that is written as a comment


class Layout:
    """Fills a sheet. `vacuum.table_file.header` is let go of when the rows begin."""

    def __init__(self, sheet: "Sheet", load_header: "Callable[[], Any] | None" = None) -> None:
        self._sheet = sheet
        self._load_header = load_header or _import_header
        self._header: Any = None
        self._cell_units: Any = None
        self._header_line = 0
        self._suspect: TableFileError | None = None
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

    def _take_any(self, line: int, text: str, is_comment: bool) -> None:
        sheet = self._sheet
        if "interpolation" in text.lower() and self._take_interpolation(line, text):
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
        if not has_number and self._try_header(line, text, row, separator, is_comment):
            return
        if is_row:
            self._take_row(line, row, numbers, separator, units)
        else:
            self._take_title(line, text, is_comment)

    def _take_interpolation(self, line: int, text: str) -> bool:
        name, _, law = text.lower().strip(' \t#",;').replace("=", ":").partition(":")
        if name.strip() != "interpolation" or not law:
            return False
        law = law.strip(' \t",;').replace("logarithmic", "log")
        if law not in ("log", "linear") or self._sheet.interpolation not in ("", law):
            raise TableFileError("the interpolation must be either linear or log", line)
        self._sheet.interpolation = law
        return True

    def _vocabulary(self) -> "Any":
        self._header = self._header or self._load_header()
        return self._header

    def _try_header(
        self, line: int, text: str, row: "list[str]", separator: str, is_comment: bool
    ) -> bool:
        header = self._vocabulary()
        # A comment is prose unless it is short and gives both units.
        longest = max(len(cell.split()) for cell in ([text] if separator == " " else row))
        if is_comment and longest > _MAX_COMMENT_WORDS:
            return False
        found = header.read(header.regroup(text) if separator == " " else row, line)
        if not found and separator in ";|" and "," in text:
            found = header.read(cells.split(text, ",")[0], line)
        if not found or (is_comment and "" in found):
            return False
        self._take_header(found, line, is_comment)
        return True

    def _take_title(self, line: int, text: str, is_comment: bool) -> None:
        sheet, has_digit = self._sheet, _has_digit(text.encode())
        unit = self._vocabulary().pressure_unit(text)
        if unit not in ("", "mbar", "hPa"):
            sheet.mention = unit, line
        if not has_digit and self._vocabulary().signal_unit(text) == "mV":
            sheet.mentions_millivolts = line
        if is_comment:
            return
        sheet.skipped = sheet.skipped[0] + 1, sheet.skipped[1] or line
        # These count only if more rows follow.
        if sheet.separator and "=" in text and text.rstrip(" [(").endswith(("=", "array")):
            cause = "a second list begins. Give one table, and put one point on each line"
            self._suspect = TableFileError(cause, line)
        elif sheet.separator and has_digit and not self._suspect:
            self._suspect = TableFileError(f'"{text[:30]}" is not a row of numbers', line)

    def _take_header(self, found: "Header", line: int, is_comment: bool) -> None:
        sheet = self._sheet
        if sheet.header:
            if sheet.separator and sheet.last_line > self._header_line:
                if found != sheet.header:
                    raise TableFileError("a second header: give one table at a time", line)
                return
            # Names may stand above or below their units.
            if is_comment or found.count("") > sheet.header.count(""):
                return
        sheet.header, self._header_line = found, line

    def _take_row(
        self,
        line: int,
        row: "list[str]",
        numbers: "list[Number | None]",
        separator: str,
        units: "list[str] | None",
    ) -> None:
        sheet = self._sheet
        if sheet.rows and sheet.last_line < self._header_line and not sheet.separator:
            # What came before the header were titles with numbers in them.
            count, first = sheet.skipped
            sheet.skipped = count + sheet.rows, min(first or line, sheet.first_line)
            sheet.clear()
        if self._suspect:
            raise self._suspect
        if not sheet.rows:
            self._header = None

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


def _import_header() -> "Any":
    from vacuum.table_file import header

    return header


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
