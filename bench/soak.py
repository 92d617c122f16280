"""A million polls among writes, page loads and faults; docs/memory.md has the method."""

import argparse
import itertools
import math
import re
import shutil
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import jobs
from bench.fast_clock import TICKS_PERIOD, hurried
from bench.full_board import (
    EVERYTHING,
    HEAP_BYTES,
    NETWORK,
    OLDER,
    device,
    interpreter,
    running,
    wait_until,
)
from bench.heap import resting_bytes
from bench.soak_master import Master
from vacgauge import bundle
from vacgauge.errors import UserError
from vacgauge.sim import Options, VirtualBoard
from vacgauge.source import ROOT

POLLS_PER_WRITE = 1000
POLLS_PER_STEP = 1000
MOST_FAILURES = 20
# Names and log entries settle in the first rounds. After them, a stale pointer can still keep
# a few dead objects, so readings scatter.
WARM_UP_ROUNDS = 4
SCATTER_BYTES = 512
VOLTS = (3.0, 6.0)
_STARTED = "parts.port.start()"


class Disturber:
    """Everything but the bus, in rounds that keep pace with the master."""

    def __init__(self, board: VirtualBoard, master: Master) -> None:
        self.board, self.master = board, master
        self.live: list[int] = []  # after each round
        self.pages = 0
        self.failed_pages: list[str] = []
        self.stopped = False

    def run(self) -> None:
        reference = self._steady_pressures()
        for number in itertools.count():
            self._round(number)
            if self.stopped:
                return
            if (pressures := self._steady_pressures()) != reference:
                self.master.failures.append(f"round {number} left {pressures}, not {reference}")
            self.live.append(resting_bytes(self.board))

    def _round(self, number: int) -> None:
        channel = number % 2
        converter = ("removed", "stuck", "frozen")[number % 3]
        faults = [
            (f"network off {NETWORK}", f"network on {NETWORK}"),
            (f"unplug {channel + 1}", f"volts {channel + 1} {VOLTS[channel]}"),
            (f"converter {converter}", "converter ok"),
        ]
        pages = itertools.cycle(jobs.PAGES)
        for line in itertools.chain(*faults):
            self.board.control(line)
            self._load(next(pages))
            self._pause()
        wait_until(self._has_rejoined, "the station to join again")

    def _load(self, page: str) -> None:
        try:
            jobs.load_page(device(self.board), page)
            self.pages += 1
        except (UserError, RuntimeError, OSError) as error:
            self.failed_pages.append(f"{page}: {error}")

    def _has_rejoined(self) -> bool:
        wifi = device(self.board).get("/api/wifi")
        return bool(wifi["address"] and not wifi["joining"])

    def _steady_pressures(self) -> list[str]:
        self._pause()
        return [f"{value:.2e}" for value in self.master.pressures]

    def _pause(self) -> None:
        until = self.master.polls + POLLS_PER_STEP
        wait_until(lambda: self.stopped or self.master.polls >= until, "the master")


def bus_counters(board: VirtualBoard) -> dict[str, int]:
    metrics = device(board).get("/metrics").decode()
    return {
        name: int(n)
        for name, n in re.findall(r"^vacgauge_modbus_(\w+)_total (\d+)$", metrics, re.M)
    }


def soak(board: VirtualBoard, master: Master, polls: int) -> Disturber:
    for channel, volts in enumerate(VOLTS, 1):
        board.control(f"volts {channel} {volts}")
    master.write_limit()
    for _ in range(POLLS_PER_WRITE):
        master.poll()
    disturber = Disturber(board, master)
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(disturber.run)
        try:
            while master.polls < polls and len(master.failures) < MOST_FAILURES and not work.done():
                master.poll()
                if master.polls % POLLS_PER_WRITE == 0:
                    master.write_limit()
                    master.share_the_line()
                if master.polls % math.ceil(polls / 10) == 0:
                    print(f"{master.polls} polls, live {disturber.live[-1:]}", file=sys.stderr)
        finally:
            disturber.stopped = True
    if error := work.exception():
        master.failures.append(repr(error))
    return disturber


def report(board: VirtualBoard, master: Master, disturber: Disturber) -> list[str]:
    """Print what happened, and return what went wrong."""
    state, counters = board.control("state"), bus_counters(board)
    wrapped = [name for name, count in counters.items() if count < TICKS_PERIOD // 2]
    live = disturber.live[WARM_UP_ROUNDS:]
    quarter = max(1, len(live) // 4)
    first, last = min(live[:quarter], default=0), min(live[-quarter:], default=0)
    print(f"Polls       {master.polls}, {master.faulted} of them during a sensor fault")
    print(f"Writes      {master.writes}, with {state['flash_writes']} flash operations")
    print(f"Page loads  {disturber.pages}, and {len(disturber.failed_pages)} that failed")
    for failure, count in Counter(disturber.failed_pages).most_common(3):
        print(f"            {count} x {failure}")
    print(f"Rounds      {len(disturber.live)}, each with a WiFi drop, a head and a converter fault")
    print(f"Board time  {state['us'] / 1e6:.0f} s; ticks_us wraps every {TICKS_PERIOD / 1e6:.0f} s")
    print(f"Wrapped     {len(wrapped)} of {len(counters)} bus counters")
    print(f"Live heap   {first} bytes in the first quarter, {last} in the last")
    print(f"Resets      {state['boots'] - 1}")
    checks = {
        "the board was reset": state["boots"] > 1,
        f"the console shows:\n{board.log()[-2000:]}": board.log().strip(),
        "the run was too short to judge the heap": len(live) < 2,
        "the heap grew": last > first + SCATTER_BYTES,
        "more than one page load in 20 failed": len(disturber.failed_pages) * 20 > disturber.pages,
        "no sensor fault reached the bus": not master.faulted,
        "a bus counter did not wrap": not counters or len(wrapped) < len(counters),
    }
    return master.failures + [problem for problem, found in checks.items() if found]


def aged_bundle(folder: Path) -> bytes:
    """The firmware with device/old_age.py built in, since only the build knows the short names."""
    for name in ("firmware", "lib", "web"):
        shutil.copytree(ROOT / name, folder / name)
    app = folder / "firmware" / "app"
    shutil.copy(Path(__file__).parent / "device" / "old_age.py", app)
    ageing = "def _age(parts):\n    from app.old_age import age\n    age(parts)\n"
    startup = (app / "startup.py").read_text("utf-8")
    if startup.count(_STARTED) != 1:
        raise UserError(f"app/startup.py no longer holds {_STARTED} once")
    startup = startup.replace(_STARTED, f"{_STARTED}; _age(parts)")
    (app / "startup.py").write_text(startup + ageing, "utf-8")
    return bundle.build(folder)


def main() -> int:
    parser = argparse.ArgumentParser(prog="make soak", description=__doc__)
    parser.add_argument("--polls", type=int, default=1_000_000)
    parser.add_argument("--speed", type=int, default=10, help="board seconds in a host second")
    parser.add_argument("--heap", type=int, default=HEAP_BYTES, help="bytes")
    parser.add_argument("--old", action="store_true", help="run as MicroPython 1.27 does")
    arguments = parser.parse_args()

    started = time.monotonic()
    with TemporaryDirectory() as folder:
        options = Options(
            interpreter=hurried(interpreter(), arguments.speed, Path(folder)),
            speed=arguments.speed,
            wrap_ms=60_000,
            erase_ms=45,
        )
        set_up = OLDER if arguments.old else EVERYTHING
        with running(arguments.heap, options, set_up, aged_bundle(Path(folder))) as board:
            master = Master(board)
            try:
                problems = report(board, master, soak(board, master, arguments.polls))
            finally:
                master.close()
    print(f"Host time   {time.monotonic() - started:.0f} s")
    print("\n".join(f"FAILED: {problem}" for problem in problems) or "No poll was lost.")
    return bool(problems)


if __name__ == "__main__":
    sys.exit(main())
