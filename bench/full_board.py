"""A 32-bit virtual board in a heap of a given size, with few or all of its features on."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.micropython32 import micropython32
from vacgauge import bundle, image
from vacgauge.http import Device
from vacgauge.sim import Options, VirtualBoard
from vacgauge.sim.board import layout

# What the firmware has on an ESP32, once app.startup has grown the heap.
HEAP_BYTES = 116_000
TARGET_HEAP_BYTES = 112_000
ROOMY_HEAP_BYTES = 1_000_000
BAUD = 115200
PASSWORD = "benchmark-password"
NETWORK = "plant plant-password"
TABLE_POINTS = 512

SETTINGS = {
    "modbus.baud": BAUD,
    "ap.password": "cabinet-password",
    "wifi.ssid": NETWORK.split()[0],
    "wifi.password": NETWORK.split()[1],
    "ch1.low": 1.0,
    "ch1.high": 5.0,
    "ch2.low": 0.1,
    "ch2.high": 0.5,
}
_EXTENDED = {"modbus.map": "extended", "modbus.tcp": True, "modbus.tcp_write": True}


@dataclasses.dataclass(frozen=True)
class SetUp:
    name: str
    extended: bool  # the extended map, and Modbus TCP
    tables: bool  # both channels hold the largest table
    version: tuple[int, int, int] = (1, 29, 0)  # the MicroPython that the board behaves as


DEFAULT = SetUp("classic map", extended=False, tables=False)
EXTENDED = SetUp("extended map and TCP", extended=True, tables=False)
EVERYTHING = SetUp("those and two tables", extended=True, tables=True)
OLDER = SetUp("the same before 1.29", extended=True, tables=True, version=(1, 27, 0))


def interpreter() -> Path:
    """The board's own code is built in, so that like the real port's it takes no heap."""
    return micropython32(Path(layout.__file__).parent)


def largest_table(variant: int) -> bytes:
    """All the points and nearly all the bytes that an upload may have: 1e-4 to 1000 mbar."""
    rows = ["volts,mbar"]
    for point in range(TABLE_POINTS):
        share = point / (TABLE_POINTS - 1)
        volts = 1 + 8 * share + 0.01 * variant * math.sin(math.pi * share)
        rows.append(f"{volts:.27f},{10 ** (7 * share - 4):.25e}")
    return "\n".join(rows).encode()


def wait_until(condition: Callable[[], object], what: str, timeout_s: float = 60) -> None:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(0.02)


def device(board: VirtualBoard) -> Device:
    return Device(board.url, PASSWORD)


def live_bytes(board: VirtualBoard) -> int:
    """What is left after a collection. asyncio counts, since it does on the chip."""
    heap = board.control("heap")
    return int(heap["live"] + heap["asyncio"])


@contextmanager
def running(
    heap: int,
    options: "Options | None" = None,
    files: "dict[str, bytes] | None" = None,
    set_up: SetUp = EVERYTHING,
) -> Iterator[VirtualBoard]:
    """The board, on its network, with `heap` bytes for the firmware and asyncio together."""
    flash, asyncio_bytes = _prepared(set_up)
    options = options or Options(interpreter=interpreter())
    with TemporaryDirectory() as folder:
        options = dataclasses.replace(options, heap=heap - asyncio_bytes, version=set_up.version)
        board = VirtualBoard(Path(folder), options)
        board.flash.write_bytes(flash)
        with image.mounted(board.flash) as filesystem:
            for name, content in (files or {}).items():
                image.write(filesystem, name, content)
        try:
            board.start(wait=False)
            board.control(f"network on {NETWORK}")
            wait_until(lambda: _is_serving(board), "the board to start", 20)
            yield board
        finally:
            board.stop()


def _is_serving(board: VirtualBoard) -> bool:
    state = board.control("state")
    if state["boots"] > 1 or "Traceback" in board.log():
        raise RuntimeError(f"the board failed to start: {board.log().strip().splitlines()[-1:]}")
    return bool(state["wifi"]["station"]["connected"] and state["sockets"] >= 2)


@cache
def _prepared(set_up: SetUp) -> tuple[bytes, int]:
    """The flash image, and asyncio's share of the heap."""
    with TemporaryDirectory() as folder:
        options = Options(interpreter=interpreter(), heap=ROOMY_HEAP_BYTES)
        board = VirtualBoard(Path(folder), options)
        image.create(board.flash, bundle.build())
        image.apply_settings(
            board.flash, SETTINGS | (_EXTENDED if set_up.extended else {}), PASSWORD
        )
        with board:
            for channel in (1, 2) if set_up.tables else ():
                path = f"/api/channels/{channel}/table"
                device(board).upload("PUT", path, largest_table(channel))
            asyncio_bytes = board.control("heap")["asyncio"]
        return board.flash.read_bytes(), asyncio_bytes
