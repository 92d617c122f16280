"""Heap and flash use of the shipped bundle; docs/memory.md has the method."""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from pymodbus import ModbusException
from rich.console import Console
from rich.table import Table

from bench import jobs
from bench.full_board import (
    DEFAULT,
    EVERYTHING,
    EXTENDED,
    HEAP_BYTES,
    OLDER,
    ROOMY_HEAP_BYTES,
    TARGET_HEAP_BYTES,
    SetUp,
    live_bytes,
    running,
    wait_until,
)
from vacgauge import image
from vacgauge.errors import UserError
from vacgauge.sim import VirtualBoard

Job = Callable[[VirtualBoard], None]

LIVE_TARGET_BYTES = 90_000
SET_UPS = (DEFAULT, EXTENDED, EVERYTHING, OLDER)
HEAPS = range(80_000, 160_000, 2000)

JOBS: dict[str, Job] = {
    "load the four pages": jobs.load_pages,
    "write limits": jobs.write_limits,
    "change settings": jobs.change_settings,
    "restore a backup": jobs.restore_backup,
    "upload the largest table": jobs.upload_table,
    "update": jobs.send_update,
}


def resting_bytes(board: VirtualBoard) -> int:
    """The live heap once no connection is open and no job holds borrowed code."""
    readings: list[int] = []

    def has_settled() -> bool:
        readings.append(live_bytes(board))
        return len(readings) > 25 and min(readings[-25:]) == min(readings)

    wait_until(has_settled, "the heap to settle")
    return min(readings)


def live_after_use(set_up: SetUp) -> int:
    """After the jobs that leave the set-up as it is."""
    with running(ROOMY_HEAP_BYTES, set_up=set_up) as board:
        for job in (jobs.load_pages, jobs.write_limits, jobs.change_settings, jobs.restore_backup):
            job(board)
        return resting_bytes(board)


def flash_bytes() -> int:
    """With both slots full, and two tables."""
    with running(ROOMY_HEAP_BYTES) as board:
        jobs.update(board)
        board.control("power off")
        with image.mounted(board.flash) as files:
            return int(files.used_block_count * files.cfg.block_size)


def fits(job: Job, set_up: SetUp, heap: int) -> bool:
    try:
        with running(heap, set_up=set_up) as board:
            resting_bytes(board)  # Joining the network is a job of its own.
            job(board)
            return "Traceback" not in board.log()
    except (UserError, RuntimeError, OSError, EOFError, ModbusException):
        return False


def smallest_heap(job: Job, set_up: SetUp) -> int:
    """By bisection. Holes make the outcome vary, so the next size up has to pass as well."""
    low, high = 0, len(HEAPS) - 1
    while low < high:
        middle = (low + high) // 2
        if all(fits(job, set_up, heap) for heap in HEAPS[middle : middle + 2]):
            high = middle
        else:
            low = middle + 1
    return HEAPS[low]


def _cell(size: int, target: int, digits: int = 0) -> str:
    return f"{size / 1000:.{digits}f}" + (" *" if size > target else "  ")


def main() -> None:
    flash = flash_bytes()
    table = Table("kB", *(set_up.name for set_up in SET_UPS), "target", box=None)
    live = [live_after_use(set_up) for set_up in SET_UPS]
    cells = (_cell(size, LIVE_TARGET_BYTES, 1) for size in live)
    table.add_row("live", *cells, str(LIVE_TARGET_BYTES // 1000))
    with ThreadPoolExecutor(len(SET_UPS)) as pool:
        for name, job in JOBS.items():
            print(f"Finding the smallest heap to {name} ...", file=sys.stderr)
            sizes = pool.map(partial(smallest_heap, job), SET_UPS)
            cells = (_cell(size, TARGET_HEAP_BYTES) for size in sizes)
            table.add_row(name, *cells, str(TARGET_HEAP_BYTES // 1000))
    Console().print(table)
    print(f"* misses its target. On an ESP32 the firmware has {HEAP_BYTES // 1000} kB.")
    print(f"Flash: two slots and the data take {flash // 1024} of {image.OTA_SIZE // 1024} kB")


if __name__ == "__main__":
    main()
