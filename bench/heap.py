"""Heap and flash use of the shipped bundle; docs/memory.md has the method."""

import argparse
import json
import sys
from collections.abc import Callable
from pathlib import Path

from pymodbus import ModbusException
from rich.console import Console
from rich.table import Table

from bench import jobs
from bench.full_board import (
    DEFAULT,
    EVERYTHING,
    HEAP_BYTES,
    ROOMY_HEAP_BYTES,
    SET_UPS,
    SetUp,
    device,
    live_bytes,
    running,
    wait_until,
)
from bench.load import under_load
from vacgauge import image
from vacgauge.errors import UserError
from vacgauge.sim import VirtualBoard

LIVE_LIMITS = {DEFAULT.name: 67_000, EVERYTHING.name: 80_000}
HEAPS = range(84_000, 124_000, 2000)
RESULT = Path("build/heap.json")

JOBS: dict[str, Callable[[VirtualBoard], None]] = {
    "load the pages": jobs.load_pages,
    "change settings": jobs.change_settings,
    "download": jobs.download,
    "restore a backup": jobs.restore_backup,
    "upload the largest table": jobs.upload_table,
    "update": jobs.send_update,
}


def resting_bytes(board: VirtualBoard) -> int:
    """The live heap once no connection is open and no job holds its code."""
    readings: list[int] = []

    def has_settled() -> bool:
        readings.append(live_bytes(board))
        return len(readings) > 25 and min(readings[-25:]) == min(readings)

    wait_until(has_settled, "the heap to settle")
    return min(readings)


def live_after_use(set_up: SetUp) -> int:
    """After the jobs that leave the set-up as it is."""
    with running(ROOMY_HEAP_BYTES, set_up=set_up) as board:
        for job in (jobs.load_pages, jobs.write_limits, jobs.change_settings, jobs.download):
            job(board)
        jobs.restore_backup(board)
        readings = []
        for _ in range(6):  # A stale word on the stack can hold dead objects until the next job.
            jobs.write_limits(board)
            device(board).get("/api/status")
            readings.append(resting_bytes(board))
        return min(readings)


def flash_bytes() -> int:
    """With both slots full, and two tables."""
    with running(ROOMY_HEAP_BYTES) as board:
        jobs.update(board)
        board.control("power off")
        with image.mounted(board.flash) as files:
            return int(files.used_block_count * files.cfg.block_size)


def failure(set_up: SetUp, heap: int) -> "str | None":
    """What goes wrong when one board does every job in this heap, each under load."""
    doing = "start"
    try:
        with running(heap, set_up=set_up) as board:
            for name, job in JOBS.items():
                doing = name
                with under_load(board, ends_in_restart=job is jobs.send_update):
                    job(board)
                if "Traceback" in board.log():
                    raise RuntimeError(board.log()[-500:])
    except (UserError, RuntimeError, OSError, EOFError, ModbusException) as error:
        return f"{doing}: {error}"
    return None


def smallest_heap(set_up: SetUp) -> int:
    """By bisection. Holes make the outcome vary, so the next size up has to pass as well."""
    passes: dict[int, bool] = {}
    low, high = 0, len(HEAPS) - 1
    while low < high:
        middle = (low + high) // 2
        for heap in HEAPS[middle : middle + 2]:
            if heap not in passes:
                problem = failure(set_up, heap)
                print(f"{set_up.name} in {heap // 1000} kB: {problem or 'ok'}", file=sys.stderr)
                passes[heap] = not problem
            if not passes[heap]:
                low = middle + 1
                break
        else:
            high = middle
    return HEAPS[low]


def check(set_ups: list[SetUp]) -> list[str]:
    problems = []
    for set_up in set_ups:
        if limit := LIVE_LIMITS.get(set_up.name):
            live = live_after_use(set_up)
            print(f"{set_up.name}: {live} bytes are live")
            if live > limit:
                problems.append(f"{set_up.name}: the live heap of {live} bytes is over {limit}")
        if problem := failure(set_up, HEAP_BYTES):
            problems.append(f"{set_up.name} in {HEAP_BYTES} bytes: {problem}")
        else:
            print(f"{set_up.name}: every job succeeds in {HEAP_BYTES} bytes")
    return problems


def measure(set_ups: list[SetUp]) -> None:
    figures = {
        set_up.name: {"live": live_after_use(set_up), "worst": smallest_heap(set_up)}
        for set_up in set_ups
    }
    RESULT.parent.mkdir(exist_ok=True)
    RESULT.write_text(json.dumps(figures, indent=2) + "\n", "utf-8")
    table = Table("kB", "live", "smallest heap for every job", box=None)
    for name, sizes in figures.items():
        table.add_row(name, f"{sizes['live'] / 1000:.1f}", str(sizes["worst"] // 1000))
    Console().print(table)
    print(f"A classic ESP32 has {HEAP_BYTES // 1000} kB. The figures are in {RESULT}.")
    print(f"Two slots and the data take {flash_bytes() // 1024} of {image.OTA_SIZE // 1024} kB.")


def main() -> int:
    parser = argparse.ArgumentParser(prog="make heap", description=__doc__)
    parser.add_argument("--check", action="store_true", help="only see that all fits the chip")
    parser.add_argument("--all", action="store_true", help="every set-up, not just the first two")
    parser.add_argument("--only", choices=SET_UPS, action="append", help="just this set-up")
    arguments = parser.parse_args()
    usual = SET_UPS if arguments.all else LIVE_LIMITS
    set_ups = [SET_UPS[name] for name in arguments.only or usual]
    if not arguments.check:
        measure(set_ups)
        return 0
    problems = check(set_ups)
    for problem in problems:
        print(f"FAILED: {problem}")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
