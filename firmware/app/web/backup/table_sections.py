"""Reads a backup's tables, strictly as they were written."""

import asyncio

from micropython import const

from app.measure.tables import write
from vacuum import level
from vacuum.paged import Paged
from vacuum.table import Table

if False:  # types only
    from app.settings.store import Store
    from app.system import Hold
    from app.web.backup.reading import Lines

_MAX_POINTS = const(512)


async def read_tables(lines: "Lines", store: "Store", hold: "Hold") -> "dict[str, str]":
    """The settings that name their files."""
    changes = {"ch1.table": "", "ch2.table": ""}
    for number in (1, 2):
        is_linear = lines.section == b"[linear table %d]" % number
        if is_linear or lines.section == b"[table %d]" % number:
            table = Table((), 0, "linear" if is_linear else "log")
            table.signals, table.levels = Paged(), Paged()  # type: ignore[assignment]
            heading = lines.section.decode()
            try:
                await _read_points(lines, table)
            except (ValueError, UnicodeError):
                cause = f"{heading} has volts,mbar and then 2 to {_MAX_POINTS} steady points"
                raise lines.refusal(cause)
            await asyncio.sleep_ms(0)
            changes[f"ch{number}.table"] = write(store, hold, table)
            table.release()
            await asyncio.sleep_ms(0)
    return changes


async def _read_points(lines: "Lines", table: Table) -> None:
    if await lines.read() != b"volts,mbar":
        raise ValueError
    signals, levels = table.signals, table.levels
    previous, way = None, 0
    while line := await lines.read():
        if line[0] == 0x23:
            table.interpolation = line.partition(b":")[2].strip().decode()
            if table.interpolation not in ("log", "linear"):
                raise ValueError
            continue
        volts, pressure = line.split(b",")
        signal, mbar = _microvolts(volts), float(pressure)
        if previous is not None:
            way = way or (1 if signal > previous else -1)
            if (signal - previous) * way <= 0:
                raise ValueError
        if not mbar and previous is None:
            table.zero = signal
        elif 1e-15 < mbar < 2e6 and len(levels) <= _MAX_POINTS:
            signals.append(signal)
            its_level = level.from_mbar(mbar)
            if levels and its_level <= levels[-1]:
                raise ValueError
            levels.append(its_level)
        else:
            raise ValueError
        previous = signal
    table.reach_down()
    # The lowest point of a linear table from zero is none of the user's.
    from_zero = table.interpolation == "linear" and table.zero is not None
    if not 2 <= len(levels) <= _MAX_POINTS + from_zero:
        raise ValueError


def _microvolts(text: bytes) -> int:
    volts = float(text)
    if not -1 <= volts <= 15:
        raise ValueError
    # A single-precision float would not keep the last of six decimals.
    decimals = text.partition(b".")[2]
    is_exact = len(decimals) == 6 and decimals.isdigit()
    return int(text.replace(b".", b"")) if is_exact else round(volts * 1e6)
