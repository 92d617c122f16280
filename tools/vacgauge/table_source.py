"""A table file as the controller takes it: text as it is, and a workbook as CSV."""

import csv
import io
import warnings
import zipfile
from pathlib import Path
from typing import Any

from vacgauge.errors import UserError
from vacuum.table_file import MAX_BYTES

_MAX_WORKBOOK_BYTES = 32 << 20  # unpacked
_MAX_ROWS = 2000
_MAX_COLUMNS = 64


def read(file: Path, sheet: str | None = None) -> bytes:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read {file}: {error.strerror}") from None
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(f"{file} is an .xls or a protected workbook; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        content = _as_csv(_pick(file, _sheets(file), sheet))
    elif sheet is not None:
        raise UserError(f"--sheet needs a workbook, and {file} is text")
    if len(content) > MAX_BYTES:
        raise UserError(f"{file} holds more than {MAX_BYTES // 1024} kB of text")
    return content


def _sheets(file: Path) -> dict[str, list[tuple[Any, ...]]]:
    """The rows of each visible sheet that holds anything, with formulas as last calculated."""
    import openpyxl

    try:
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > _MAX_WORKBOOK_BYTES:
            raise UserError(f"{file} is too large; copy the table into a workbook of its own")
        # A stream, since openpyxl judges a path by its suffix. It warns about styles.
        with file.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            workbook = openpyxl.load_workbook(stream, data_only=True)
    except UserError:
        raise
    except Exception:  # openpyxl lets every error of its zip and XML readers through.
        raise UserError(f"{file} is not a readable .xlsx workbook; save it as CSV") from None
    sheets = {}
    for sheet in workbook.worksheets:
        # One row too many, so that a table that is too long is refused and not cut short.
        last_row = min(sheet.max_row, _MAX_ROWS + 1)
        last_column = min(sheet.max_column, _MAX_COLUMNS)
        rows = list(sheet.iter_rows(max_row=last_row, max_col=last_column, values_only=True))
        if sheet.sheet_state == "visible" and any(_filled(row) for row in rows):
            sheets[sheet.title] = rows
    return sheets


def _pick(
    file: Path, sheets: dict[str, list[tuple[Any, ...]]], name: str | None
) -> list[tuple[Any, ...]]:
    if name is None:
        with_numbers = [title for title, rows in sheets.items() if _has_pairs(rows)] or [*sheets]
        if not with_numbers:
            raise UserError(f"{file} is empty")
        if len(with_numbers) > 1:
            raise UserError(f"{file} has the sheets {', '.join(with_numbers)}: choose with --sheet")
        name = with_numbers[0]
    if name not in sheets:
        raise UserError(f"--sheet accepts {', '.join(sheets)}")
    rows = sheets[name]
    if len(rows) > _MAX_ROWS and _filled(rows[-1]):
        raise UserError(f"{file} has more than {_MAX_ROWS} rows")
    return rows


def _filled(row: tuple[Any, ...]) -> bool:
    return any(cell is not None for cell in row)


def _has_pairs(rows: list[tuple[Any, ...]]) -> bool:
    return sum(sum(isinstance(cell, int | float) for cell in row) > 1 for row in rows) > 1


def _as_csv(rows: list[tuple[Any, ...]]) -> bytes:
    """One line for each row, so that the line in a refusal is the row in the sheet."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = [_cell(value) for value in row]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    if isinstance(value, float):
        # With an exponent, 1.234 cannot be taken for 1234.
        text = f"{value:.7g}"
        return text + "e0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else " ".join(str(value).split())
