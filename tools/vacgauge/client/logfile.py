"""The rows that `vacgauge log` writes, and the file that they go to."""

import csv
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any, TextIO

from vacgauge.client.reading import CHANNELS, FURTHER_OUTPUTS, Reading
from vacgauge.errors import UserError

LOST = "lost"
COLUMNS = ["time", "unit"] + [
    f"{name}_{n}" for n in CHANNELS for name in ("pressure", "status", "relay")
]
"""Every log has these. The optional ones follow, for a controller that has such things."""

OPTIONAL = ["pressure_combined", "status_combined", *FURTHER_OUTPUTS]
OPTIONAL += [f"name_{n}" for n in CHANNELS]

_LONGEST_HEADER = 1000

Row = dict[str, Any]


def row_for(moment: datetime, reading: Reading | None) -> Row:
    """Without a reading the row marks a gap: no numbers, and both statuses are "lost"."""
    row: Row = dict.fromkeys(COLUMNS)
    row["time"] = moment.isoformat(timespec="milliseconds")
    if reading is None:
        return row | {f"status_{n}": LOST for n in CHANNELS}
    row["unit"] = reading.unit or "unknown"
    for n, channel in zip(CHANNELS, reading.channels):
        row[f"pressure_{n}"] = channel.pressure
        row[f"status_{n}"] = channel.status
        row[f"relay_{n}"] = None if channel.relay is None else int(channel.relay)
    if reading.combined:
        row["pressure_combined"] = reading.combined.pressure
        row["status_combined"] = reading.combined.status
    row |= {name: int(closed) for name, closed in (reading.outputs or {}).items()}
    return row | {f"name_{n}": c.name for n, c in zip(CHANNELS, reading.channels) if c.name}


@contextmanager
def open_log(path: Path | None, as_json: bool) -> Iterator[Callable[[Row], None]]:
    """Give a function that writes one row and flushes it. An earlier log is continued."""
    header = _continue(path, '{"time":' if as_json else ",".join(COLUMNS)) if path else None
    with path.open("a", encoding="utf-8", newline="") if path else nullcontext(sys.stdout) as file:
        table = _Table(file, header)

        def write(row: Row) -> None:
            if as_json:
                file.write(json.dumps(row) + "\n")
            else:
                table.write(row)
            file.flush()

        yield write


class _Table:
    """CSV. Its columns are those of an earlier log, or else what the first row calls for."""

    def __init__(self, file: TextIO, header: str | None) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._columns = header.split(",") if header else []
        self._left_out: set[str] = set()

    def write(self, row: Row) -> None:
        if not self._columns:
            # A controller that is still off may turn out to have anything.
            unknown = row["status_1"] == LOST
            self._columns = COLUMNS + [name for name in OPTIONAL if unknown or name in row]
            self._writer.writerow(self._columns)
        if new := [name for name in row if name not in {*self._columns, *self._left_out}]:
            self._left_out.update(new)
            print(f"This log has no column for {', '.join(new)}; a new one will.", file=sys.stderr)
        self._writer.writerow(_as_text(row.get(name)) for name in self._columns)


def _as_text(value: object) -> object:
    """A spreadsheet would run a channel's name that looks like a formula."""
    return f"'{value}" if isinstance(value, str) and value[:1] in "=+-@\t\r" else value


def _continue(path: Path, opening: str) -> str | None:
    """The first line of the log that is there, if any is."""
    if not path.is_file() or not path.stat().st_size:
        return None
    with path.open("rb") as file:
        first = file.readline(_LONGEST_HEADER).decode(errors="replace").strip()
        if not first.startswith(opening):
            raise UserError(f"{path} exists and is not a log in this format; choose another --out")
        file.seek(-1, 2)
        cut_short = file.read(1) != b"\n"
    if cut_short:
        with path.open("ab") as file:
            file.write(b"\n")
    return first
