"""The instructions that each job takes, and its longest stretch without an `await`.

The whole virtual board runs under callgrind, on the 32-bit interpreter and with its clock slowed
to match. Counting stops during callbacks and inside the block device, so neither measuring nor
the flash is counted. Nor are collections: here they also trace the board's own objects, and the
board's own garbage sets them off. A stretch lies between two of asyncio's looks at its sockets.
"""

import re
import shlex
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from pymodbus.client import ModbusSerialClient

from bench import baseline, fast_clock, measuring
from bench.full_board import BAUD, PASSWORD, SETTINGS, interpreter, largest_table, wait_until
from bench.timed_board import timed_board
from vacgauge import bundle, image
from vacgauge.errors import UserError
from vacgauge.http import Device
from vacgauge.sim import Options, VirtualBoard

_SPEED = Fraction(1, 12)
_TIMEOUT_S = 600
_HEAP_BYTES = 160_000  # room for both releases; in a larger one each collection would cost more
_SETTINGS = SETTINGS | {"modbus.map": "extended", "wifi.ssid": "", "wifi.password": ""}
_POLL = "poll_ipoll"
_CALLBACK = "mp_call_function_1_protected"
_NOT_COUNTED = (
    _CALLBACK,
    "thread_entry",
    "mp_vfs_blockdev_read_ext",
    "mp_vfs_blockdev_write_ext",
    "mp_vfs_blockdev_ioctl",
)
_DUMP = re.compile(r"Trigger: --dump-(before|after)=.*?\nsummary: (\d+)(.*?)\ntotals:", re.S)
# A function's name, those of its callers if they were asked for, and the cost with all it calls.
_CALL = re.compile(r"^cfn=(\w+)(.*)\ncalls=.*\n\S+ (\d+)", re.M)
# Collections are not counted, and at the firmware's rate they would take most of the run's time.
_RARER_COLLECTIONS = b"""
import gc
gc.threshold(24_000)
gc.threshold = lambda amount=None: -1
"""
_LONGEST_DUMP = 1_000_000
_TICK_S = 0.05
_REST_S = 2
# The jobs that both releases do, and how many times fewer instructions ours should take.
_SHARES = {"GET /api/config": 5, "upload 512 points": 3}


def run() -> dict[str, Any]:
    return {name: _measure(name) for name in ("ours", baseline.NAME)}


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    ours, before = result["ours"], result[baseline.NAME]
    now, was = (each["rest"]["tasks"] + each["rest"]["measuring"] for each in (ours, before))
    table = [
        ("at rest, a second", f"{_millions(now)}; was {_millions(was)}", "half", now <= was / 2)
    ]
    allowed = max(job["longest"] for job in before["jobs"].values()) / 20
    for name, job in ours["jobs"].items():
        measured = f"{_millions(job['total'])}, longest stretch {_millions(job['longest'])}"
        target, met = f"stretch {_millions(allowed)}", job["longest"] <= allowed
        if old := before["jobs"].get(name):
            measured += f"; was {_millions(old['total'])}, {_millions(old['longest'])}"
            target = f"{_millions(old['total'] / _SHARES[name])}, {target}"
            met = met and job["total"] <= old["total"] / _SHARES[name]
        table.append((name, measured, target, met))
    return table


def _millions(count: float) -> str:
    return f"{count / 1e6:.1f} M"


def _jobs(board: VirtualBoard) -> Iterator[tuple[str, Callable[[], object]]]:
    web = Device(board.url, PASSWORD, _TIMEOUT_S)

    def write(address: int, *words: int) -> None:
        line = ModbusSerialClient(str(board.rs485), baudrate=BAUD, timeout=_TIMEOUT_S, retries=0)
        with line as client:
            if (reply := client.write_registers(address, list(words))).isError():
                raise RuntimeError(f"the write was answered with {reply}")

    def getting(*paths: str) -> Iterator[tuple[str, Callable[[], object]]]:
        for path in paths:
            yield f"GET {path}", lambda path=path: web.get(path)  # type: ignore[misc]

    table = "/api/channels/1/table"
    yield "sign in", lambda: web.send("PATCH", "/api/config", {})
    yield from getting("/api/status", "/api/config", "/api/events", "/metrics")
    yield "write a limit", lambda: write(3010, 0x40F0, 0)
    yield "change the gauge", lambda: write(3120, 4)
    yield "PATCH /api/config", lambda: web.send("PATCH", "/api/config", {"unit": "Torr"})
    yield "upload 512 points", lambda: web.upload("PUT", table, largest_table(1))
    yield from getting(table, f"{table}/rows", "/api/channels/1/trend")
    backup: list[bytes] = []
    yield "back up", lambda: backup.append(web.get("/api/backup"))
    yield "restore", lambda: web.upload("PUT", "/api/backup", backup[0])
    yield from getting("/api/history")
    yield "send an update", lambda: web.upload("POST", "/api/update", bundle.build(version="next"))


def _measure(release: str) -> dict[str, Any]:
    jobs = {}
    with _counted_board(release) as (board, dumps):
        for name, job in _jobs(board):
            if release == "ours" or name in _SHARES or name == "sign in":
                _await_rest(dumps)
                start = dumps.stat().st_size
                job()
                _await_rest(dumps)
                stretches = _stretches(dumps, start)
                jobs[name] = {"total": sum(stretches), "longest": max(stretches)}
            if name == "GET /api/config":  # The start is well over by now.
                tasks = _at_rest(board, dumps)
    # On the counted board, how many samples fit into a second depends on the host.
    with timed_board({}, release) as board:
        samples = 2 * measuring.rates(board)["readings_per_s"]
    rest = {
        "tasks": tasks,
        "measuring": round(samples * measuring.instructions(0, release, "callback")),
    }
    return {"jobs": {n: jobs[n] for n in jobs if release == "ours" or n in _SHARES}, "rest": rest}


def _at_rest(board: VirtualBoard, dumps: Path) -> int:
    """The tasks' instructions in each second of the board's time."""
    began_us, start = board.control("state")["us"], dumps.stat().st_size
    time.sleep(float(_REST_S / _SPEED))
    seconds = (board.control("state")["us"] - began_us) / 1e6
    return round(sum(_stretches(dumps, start, with_waits=True)) / float(seconds))


def _stretches(dumps: Path, start: int, with_waits: bool = False) -> list[int]:
    with dumps.open("rb") as file:
        file.seek(start)
        found = _DUMP.findall(file.read().decode())
    return [
        int(count) - _not_the_job(calls)
        for trigger, count, calls in found
        if with_waits or trigger == "before"
    ]


def _not_the_job(calls: str) -> int:
    """Callgrind can only toggle its count, so a callback inside the block device turns it on."""
    return sum(
        int(cost)
        for name, callers, cost in _CALL.findall(calls)
        if name == _CALLBACK or (name == "gc_collect" and _CALLBACK not in callers)
    )


def _await_rest(dumps: Path) -> None:
    """Until asyncio has been waiting for an eighth of the supervisor's tick."""

    def rests() -> bool:
        size = dumps.stat().st_size
        time.sleep(float(_TICK_S / 8 / _SPEED))
        with dumps.open("rb") as file:
            file.seek(max(0, size - _LONGEST_DUMP))
            triggers = re.findall(rb"Trigger: --dump-(\w+)", file.read())
            return file.tell() == size and triggers[-1:] == [b"before"]

    wait_until(rests, "the board to rest", _TIMEOUT_S)


@contextmanager
def _counted_board(release: str) -> Iterator[tuple[VirtualBoard, Path]]:
    valgrind = shutil.which("valgrind")
    if not valgrind:
        raise UserError("counting instructions needs valgrind")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        dumps, counter = folder / "dumps", folder / "counted"
        command = [valgrind, "-q", "--tool=callgrind", f"--callgrind-out-file={dumps}"]
        command += [f"--toggle-collect={name}" for name in _NOT_COUNTED]
        command += ["--collect-atstart=yes", "--combine-dumps=yes", "--compress-strings=no"]
        command += ["--dump-line=no", "--separate-callers100=gc_collect"]
        command += [f"--dump-before={_POLL}", f"--dump-after={_POLL}", str(interpreter())]
        counter.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        counter.chmod(0o755)
        program = fast_clock.hurried(counter, _SPEED, folder)
        (folder / "board").mkdir()
        options = Options(interpreter=program, speed=cast(int, _SPEED), heap=_HEAP_BYTES)
        board = VirtualBoard(folder / "board", options)
        if release == "ours":
            image.create(board.flash, bundle.build())
            image.apply_settings(board.flash, _SETTINGS, PASSWORD)
        else:
            baseline.flash(board.flash, _SETTINGS, PASSWORD)
        with image.mounted(board.flash) as files:
            image.write(files, "/boot.py", _RARER_COLLECTIONS)
        try:
            board.start(wait=False)
            wait_until(lambda: board.control("state")["sockets"] >= 2, "the start", _TIMEOUT_S)
            yield board, dumps
        finally:
            board.stop()
