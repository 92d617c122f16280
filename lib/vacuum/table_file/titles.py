"""Deals with the records that are no rows: a header, titles, and the interpolation's line."""

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from vacuum.table_file.header import Header
    from vacuum.table_file.sheet import Sheet

_MAX_COMMENT_WORDS = 8  # in a header that is written as a comment


class Titles:
    """`split` is that of `vacuum.table_file.cells`, of which a small heap has room for one copy."""

    def __init__(
        self,
        sheet: "Sheet",
        split: "Callable[[str, str], tuple[list[str], str]]",
        load_header: "Callable[[], Any] | None",
    ) -> None:
        self._sheet = sheet
        self._split = split
        self._header = (load_header or _import_header)()

    def take_interpolation(self, line: int, text: str) -> bool:
        name, _, law = text.lower().strip(' \t#",;').replace("=", ":").partition(":")
        if name.strip() != "interpolation" or not law:
            return False
        law = law.strip(' \t",;').replace("logarithmic", "log")
        if law not in ("log", "linear") or self._sheet.interpolation not in ("", law):
            raise TableFileError("the interpolation must be either linear or log", line)
        self._sheet.interpolation = law
        return True

    def try_header(
        self, line: int, text: str, row: "list[str]", separator: str, is_comment: bool
    ) -> bool:
        header = self._header
        # A comment is prose unless it is short and gives both units.
        longest = max(len(cell.split()) for cell in ([text] if separator == " " else row))
        if is_comment and longest > _MAX_COMMENT_WORDS:
            return False
        found = header.read(header.regroup(text) if separator == " " else row, line)
        if not found and separator in ";|" and "," in text:
            found = header.read(self._split(text, ",")[0], line)
        if not found or (is_comment and "" in found):
            return False
        self._take_header(found, line, is_comment)
        return True

    def take_title(self, line: int, text: str, is_comment: bool) -> None:
        sheet, has_digit = self._sheet, any(0x30 <= code <= 0x39 for code in text.encode())
        unit = self._header.pressure_unit(text)
        if unit not in ("", "mbar", "hPa"):
            sheet.mention = unit, line
        if not has_digit and self._header.signal_unit(text) == "mV":
            sheet.mentions_millivolts = line
        if is_comment:
            return
        sheet.skipped = sheet.skipped[0] + 1, sheet.skipped[1] or line
        # These count only if more rows follow.
        if sheet.separator and "=" in text and text.rstrip(" [(").endswith(("=", "array")):
            cause = "a second list begins. Give one table, and put one point on each line"
            sheet.suspect = TableFileError(cause, line)
        elif sheet.separator and has_digit and not sheet.suspect:
            sheet.suspect = TableFileError(f'"{text[:30]}" is not a row of numbers', line)

    def _take_header(self, found: "Header", line: int, is_comment: bool) -> None:
        sheet = self._sheet
        if sheet.header:
            if sheet.separator and sheet.last_line > sheet.header_line:
                if found != sheet.header:
                    raise TableFileError("a second header: give one table at a time", line)
                return
            # Names may stand above or below their units.
            if is_comment or found.count("") > sheet.header.count(""):
                return
        sheet.header, sheet.header_line = found, line


def _import_header() -> "Any":
    from vacuum.table_file import header

    return header
