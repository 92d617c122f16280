"""Keeps each minute's least and greatest pressures in flash. docs/history.md gives the format.

Appending to a file makes littlefs erase a block, but a file of up to 128 bytes lives in its
folder's log. So records gather in such a file, and only go on to a block six at a time.
"""

import os
import struct

from micropython import const

from app import files
from vacuum.level import OCTAVE, to_decimal

if False:  # types only
    from app.measure.trend import Trend

FOLDER = "/history-1"  # The number is the format's version.
# The start's number, the uptime, the clock's offset or 0, then the least and the greatest of
# both channels and the combined pressure. Without a number, the least is above the greatest.
RECORD = "<BII6h"
RECORD_BYTES = const(21)
STEPS_IN_A_DECADE = const(900)  # A pressure counts the numbers of three digits from 1.00 mbar.
BLOCK_BYTES = const(192 * RECORD_BYTES)
_BATCH_BYTES = const(6 * RECORD_BYTES)
_BLOCKS = const(24)


def save(trend: "Trend") -> None:
    """End the interval under way. A power cut leaves every earlier record. Raises OSError."""
    hold = trend.system.hold
    with hold:
        batch = read_batch()
        if not (batch or files.exists(FOLDER)):
            os.mkdir(FOLDER)
    trend.start = start_number(trend, batch)
    if len(batch) == _BATCH_BYTES:
        _file_away(trend, batch)
        batch = b""
    with hold, open(FOLDER + "/batch", "wb") as file:
        file.write(batch + struct.pack(RECORD, *interval(trend, trend.start, True)))


def interval(trend: "Trend", start: int, ends: bool) -> "list[int]":
    """The record of the interval under way."""
    meter, system = trend.meter, trend.system
    record = [start, system.uptime_s, system.clock_offset or 0]
    for reading in meter.channels[0], meter.channels[1], meter.combined:
        lowest, highest = (reading.lowest, reading.highest) if reading else (1, 0)
        if reading and ends:
            reading.forget_extremes()
        if lowest > highest:
            record += [0x7FFF, -0x8000]
        else:
            record += [_steps(lowest), _steps(highest)]
    return record


def _steps(level: int) -> int:
    digits, exponent = to_decimal(2 ** (level / OCTAVE), 3)
    return (exponent + 2) * STEPS_IN_A_DECADE + digits - 100


def start_number(trend: "Trend", batch: bytes) -> int:
    if trend.start is not None:
        return trend.start
    return batch[-RECORD_BYTES] + 1 & 0xFF if batch else 1


def read_batch() -> bytes:
    batch = files.read(FOLDER + "/batch", _BATCH_BYTES) or b""
    return b"" if len(batch) % RECORD_BYTES else batch


def blocks() -> "list[int]":
    """The numbers of the blocks' files, oldest first."""
    names = os.listdir(FOLDER) if files.exists(FOLDER) else []
    return sorted(int(name) for name in names if name.isdigit())


def block_end(number: int, batch: bytes) -> "tuple[int, bool]":
    """A block's size, and whether it holds the batch already, as after a power cut."""
    with open(f"{FOLDER}/{number}", "rb") as file:
        size = file.seek(0, 2)
        file.seek(max(size - len(batch), 0))
        return size, file.read(len(batch)) == batch


def _file_away(trend: "Trend", batch: bytes) -> None:
    hold = trend.system.hold
    with hold:
        numbers = blocks()
        newest = numbers[-1] if numbers else 0
        size, is_filed = block_end(newest, batch) if numbers else (BLOCK_BYTES, False)
    if is_filed:
        return
    if size >= BLOCK_BYTES or size % RECORD_BYTES:
        newest += 1
        for number in numbers[: 1 - _BLOCKS]:
            with hold:
                os.remove(f"{FOLDER}/{number}")
    with hold, open(f"{FOLDER}/{newest}", "ab") as file:
        file.write(batch)
