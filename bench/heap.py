"""Heap and flash use of the shipped bundle; docs/memory.md has the method."""

import argparse
import sys
from collections.abc import Callable

from pymodbus import ModbusException

from bench import jobs
from bench.full_board import HEAP_BYTES, ROOMY_HEAP_BYTES, live_bytes, running, wait_until
from vacgauge import image
from vacgauge.errors import UserError
from vacgauge.sim import VirtualBoard

Job = Callable[[VirtualBoard], None]

LIVE_TARGET_BYTES = 90_000
STEP_BYTES = 2000
LARGEST_TRIED_BYTES = 200_000

# The update comes last, since it restarts the board.
JOBS: dict[str, Job] = {
    "load the four pages": jobs.load_pages,
    "upload a table": jobs.upload_table,
    "write limits": jobs.write_limits,
    "change settings": jobs.change_settings,
    "restore a backup": jobs.restore_backup,
    "update": jobs.update,
}


def resting_bytes(board: VirtualBoard) -> int:
    """The live heap once no connection is open and no job holds borrowed code."""
    readings: list[int] = []

    def has_settled() -> bool:
        readings.append(live_bytes(board))
        return len(readings) > 25 and min(readings[-25:]) == min(readings)

    wait_until(has_settled, "the heap to settle")
    return min(readings)


def measure_use() -> tuple[int, int, int]:
    """Live bytes after the start and after every job, and flash bytes with both slots full."""
    with running(ROOMY_HEAP_BYTES) as board:
        started = resting_bytes(board)
        *others, last = JOBS.values()
        for job in others:
            job(board)
        worked = resting_bytes(board)
        last(board)
        board.control("power off")
        with image.mounted(board.flash) as files:
            return started, worked, files.used_block_count * files.cfg.block_size


def first_failure(heap: int) -> "str | None":
    """Do all jobs in turn on one board, so that each meets the holes that the others left."""
    name = "start"
    try:
        with running(heap) as board:
            for name, job in JOBS.items():
                job(board)
                if "Traceback" in board.log():
                    return f"{name}: {board.log().strip().splitlines()[-1]}"
    except (UserError, RuntimeError, OSError, ModbusException) as error:
        return f"{name}: {error}"
    return None


def smallest_heap(fits: bool) -> str:
    """Step away from the target until the outcome changes."""
    step = -STEP_BYTES if fits else STEP_BYTES
    for heap in range(HEAP_BYTES + step, LARGEST_TRIED_BYTES * (not fits), step):
        failure = first_failure(heap)
        if fits and failure:
            return f"{_kb(heap - step)}; in less, {failure}"
        if not fits and not failure:
            return _kb(heap)
    return f"over {_kb(LARGEST_TRIED_BYTES)}"


def _kb(size: int) -> str:
    return f"{size / 1000:.1f} kB"


def main() -> int:
    parser = argparse.ArgumentParser(prog="make heap", description=__doc__)
    parser.add_argument("--search", action="store_true", help="also find the smallest heap")
    search = parser.parse_args().search

    started, worked, flash = measure_use()
    print(f"Live after the start      {_kb(started)}")
    print(f"Live after every job      {_kb(worked)} (target: under {_kb(LIVE_TARGET_BYTES)})")
    print(f"Flash, two slots and data {flash // 1024} of {image.OTA_SIZE // 1024} KiB")
    failure = first_failure(HEAP_BYTES)
    print(f"Jobs in {_kb(HEAP_BYTES)}          {failure or 'all done: ' + ', '.join(JOBS)}")
    if search:
        print(f"Smallest heap for them    {smallest_heap(not failure)}")
    return 1 if failure or worked >= LIVE_TARGET_BYTES else 0


if __name__ == "__main__":
    sys.exit(main())
