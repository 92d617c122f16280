"""Reads a table file from a stream, in stages that never share the heap."""

import asyncio

from app.errors import Refusal
from app.measure.pacing import paced
from vacuum.table_file import MAX_BYTES, TableFileError

if False:  # types only
    from collections.abc import Awaitable, Generator
    from typing import Any

    from app.measure.spool import Spool
    from app.system import Hold
    from vacuum.table import Table
    from vacuum.table_file.completion import Points
    from vacuum.table_file.pairs import Pairs
    from vacuum.table_file.sheet import Sheet


async def receive(
    stream: "Any", length: int, hold: "Hold", folder: str, interpolation: str = ""
) -> "tuple[Table, list[str]]":
    """The table in `length` bytes of a stream, and sentences on how it was read.

    A large file passes through `folder`. Raises Refusal.
    """
    if length > MAX_BYTES:
        raise Refusal(f"A table file may have up to {MAX_BYTES // 1024} kB", 413)
    try:
        points, notes, guesses, stated = await _read_points(stream, length, hold, folder)
        return await paced(_completing(points, notes, guesses, interpolation or stated))
    except TableFileError as error:
        raise Refusal(str(error))
    except OSError as error:
        raise Refusal(f"the flash could not be written ({error}); nothing has changed", 507)


async def _read_points(
    stream: "Any", length: int, hold: "Hold", folder: str
) -> "tuple[Points, list[str], list[str], str]":
    from app.measure.spool import Spool

    records, numbers = Spool(folder + "/records.tmp", hold), Spool(folder + "/numbers.tmp", hold)
    try:
        await _cut(stream, length, records)
        await asyncio.sleep_ms(0)  # Until then the C stack still points at that stage.
        columns, notes, guesses, stated = await _choose(await _lay_out(records, numbers))
        return await paced(_building(*columns)), notes, guesses, stated
    finally:
        records.discard()
        numbers.discard()


# Each of these lets go of its stage's code as that ends.
def _cut(stream: "Any", length: int, records: "Spool") -> "Awaitable[None]":
    from app.measure.upload_cutting import cut

    return cut(stream, length, records)


def _lay_out(records: "Spool", numbers: "Spool") -> "Awaitable[Sheet]":
    from app.measure.upload_sorting import lay_out

    return lay_out(records, numbers)


async def _choose(sheet: "Sheet") -> "tuple[tuple[Pairs, str, str], list[str], list[str], str]":
    from vacuum.table_file.choices import choosing

    return (await paced(choosing(sheet))) + (sheet.interpolation,)


def _building(pairs: "Pairs", signal_unit: str, unit: str) -> "Generator[None, None, Points]":
    from vacuum.table_file.points import building

    return building(pairs, signal_unit, unit)


def _completing(
    points: "Points", notes: "list[str]", guesses: "list[str]", interpolation: str
) -> "Generator[None, None, tuple[Table, list[str]]]":
    from vacuum.table_file.completion import completing

    return completing(points, notes, guesses, interpolation)
