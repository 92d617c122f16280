"""The rows that `vacgauge log` writes, and the file that they go to."""

import csv
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any

from vacgauge.client.device import CHANNELS, Reading
from vacgauge.errors import UserError

LOST = "lost"
COLUMNS = ["time", "unit"] + [
    f"{name}_{n}" for n in CHANNELS for name in ("pressure", "status", "relay")
]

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
    return row


@contextmanager
def open_log(path: Path | None, as_json: bool) -> Iterator[Callable[[Row], None]]:
    """Give a function that writes one row and flushes it. An earlier log is continued."""
    continued = path is not None and _continue(path, '{"time":' if as_json else ",".join(COLUMNS))
    with path.open("a", encoding="utf-8", newline="") if path else nullcontext(sys.stdout) as file:
        table = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        if not as_json and not continued:
            table.writeheader()

        def write(row: Row) -> None:
            if as_json:
                file.write(json.dumps(row) + "\n")
            else:
                table.writerow(row)
            file.flush()

        yield write


def _continue(path: Path, opening: str) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return False
    with path.open("rb") as file:
        if file.read(len(opening)) != opening.encode():
            raise UserError(f"{path} exists and is not a log in this format; choose another --out")
        file.seek(-1, 2)
        cut_short = file.read(1) != b"\n"
    if cut_short:
        with path.open("ab") as file:
            file.write(b"\n")
    return True
