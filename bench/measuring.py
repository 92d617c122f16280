"""How fast the meter reads and releases, and what a reading costs. `python -m bench.measuring`"""

import random
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench import baseline, callgrind, report
from bench.hammer import hammering
from bench.timed_board import timed_board
from vacgauge import bundle
from vacgauge.sim import VirtualBoard

_SETTINGS = {"ch1.filter_ms": 0, "ch1.low": 1, "ch1.high": 5}
_STEPS = 60
_RATE_SECONDS = 3
_POINTS = (51, 510)
_SCOPES = {"sample": "a sample", "callback": "the same with its driver and timer"}
_ROUNDS = 500, 1500
_DEVICE = Path(__file__).parent / "device"


def run() -> dict[str, Any]:
    with timed_board(_SETTINGS) as board:
        result: dict[str, Any] = {"idle": rates(board) | _garbage(board) | _releases(board)}
        with hammering(board.url) as served:
            result["hammered"] = rates(board) | _releases(board) | {"pages": served()}
    result["instructions"] = {str(points): instructions(points) for points in _POINTS}
    for scope in _SCOPES:
        result[scope] = {name: instructions(0, name, scope) for name in ("ours", baseline.NAME)}
    return result


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    table = []
    for state in ("idle", "hammered"):
        rate, release = result[state]["readings_per_s"], result[state]["release_ms"]
        spread = f"median {release['median']:.1f} ms, worst {release['worst']:.1f} ms"
        table += [
            (f"readings a second per channel, {state}", f"{rate:.0f}", "100", rate >= 100),
            (f"step to relay release, {state}", spread, "20 ms", release["worst"] <= 20),
        ]
    garbage = result["idle"]["garbage_bytes_per_s"]
    few, many = result["instructions"].values()
    cost = f"{few} to {many} instructions, {many / few:.2f} times"
    for scope, work in _SCOPES.items():
        ours, before = result[scope].values()
        table.append((work, f"{ours} instructions; was {before}", "half", 2 * ours <= before))
    return [
        *table,
        ("garbage a second, whole firmware", f"{garbage:.0f} B", "16 kB", garbage < 16000),
        ("a reading, with ten times the rows", cost, "1.5 times", many <= 1.5 * few),
    ]


def rates(board: VirtualBoard) -> dict[str, float]:
    # Noise, so that no reading repeats the one before.
    for line in ("volts 1 4", "volts 2 7", "noise 1 0.002", "noise 2 0.002"):
        board.control(line)
    start = board.control("state")
    time.sleep(_RATE_SECONDS)
    end = board.control("state")
    seconds = (end["us"] - start["us"]) / 1e6
    return {"readings_per_s": (end["conversions"] - start["conversions"]) / 2 / seconds}


def _garbage(board: VirtualBoard) -> dict[str, float]:
    """In windows too short for the firmware's own collections, which come every 8 kB."""
    garbage, started = 0, time.monotonic()
    heap = board.control("heap")
    while (seconds := time.monotonic() - started) < _RATE_SECONDS:
        time.sleep(0.1)
        before, heap = heap, board.control("heap")
        garbage += max(0, heap["allocated"] - before["live"])
    return {"garbage_bytes_per_s": garbage / seconds}


def _releases(board: VirtualBoard) -> dict[str, Any]:
    """From the step at the head to the relay's pin, by the board's own clock."""
    generator = random.Random(1)
    delays = []
    for _ in range(_STEPS):
        board.control("volts 1 4")
        _wait_for_relay(board, True)
        time.sleep(generator.uniform(0, 0.01))  # to fall anywhere between two samples
        board.control("record")
        stepped = board.control("volts 1 8")["us"]
        _wait_for_relay(board, False)
        events = board.control("record")["events"]
        released = next(event["us"] for event in events if event["kind"] == "relay")
        delays.append((released - stepped) / 1000)
    return {"release_ms": {"median": statistics.median(delays), "worst": max(delays)}}


def _wait_for_relay(board: VirtualBoard, closed: bool) -> None:
    for _ in range(200):
        time.sleep(0.025)
        if board.control("state")["relays"][0] == closed:
            return
    raise RuntimeError("the relay did not switch within 5 s")


def instructions(points: int, release: str = "ours", scope: str = "sample") -> int:
    with TemporaryDirectory() as folder:
        if release == baseline.NAME:
            script = _DEVICE / "first_release" / "meter.py"
            path = [_DEVICE, baseline.checkout() / "lib", baseline.checkout() / "firmware"]
        else:
            script, path = _DEVICE / "meter.py", [_unpack_shipped(Path(folder))]
        total, stubs = (
            callgrind.per_round(script, scope, count, rounds=_ROUNDS, path=path)
            for count in (points, -1)
        )
    return round(total - stubs)


def _unpack_shipped(folder: Path) -> Path:
    scripts = [(_DEVICE / name).read_bytes() for name in ("meter.py", "meter_cost.py")]
    for name, content in bundle.modules(users=scripts).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


if __name__ == "__main__":
    report.main(lambda: rows(run()))
