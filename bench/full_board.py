"""A 32-bit virtual board in a heap of a given size, with few or all of its features on."""

import dataclasses
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from bench.micropython32 import micropython32
from vacgauge import bundle, image
from vacgauge.http import Device
from vacgauge.sim import Options, VirtualBoard
from vacgauge.sim.board import layout
from vacgauge.sim.folder import name_board

# What the firmware has on an ESP32, once app.memory has grown the heap.
HEAP_BYTES = 108_000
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
# A Pirani that guards a cold cathode, with a combined pressure and every output wired.
_HIGH_VACUUM = {
    "ch1.name": "Foreline",
    "ch2.name": "Chamber",
    "ch2.gauge": "ikr251",
    "ch2.low": 1e-5,
    "ch2.high": 5e-5,
    "ch2.enable": "auto",
    "ch2.on_below": 5e-3,
    "ch2.off_above": 8e-3,
    "combined.crossover": 2e-3,
    "relay3.source": "combined",
    "relay3.low": 0.1,
    "relay3.high": 0.5,
    "relay4.low": 10,
    "relay4.high": 50,
    "pins.relay3": 18,
    "pins.relay4": 19,
    "pins.enable2": 13,
    "pins.healthy": 33,
}


@dataclasses.dataclass(frozen=True, eq=False)
class SetUp:
    name: str
    settings: dict[str, Any]
    tables: bool = False  # both channels hold the largest table
    version: tuple[int, int, int] = (1, 29, 0)  # the MicroPython that the board behaves as
    board: str = "diy"


DEFAULT = SetUp("default", {})
EVERYTHING = SetUp("everything", _EXTENDED, tables=True)
OLDER = SetUp("everything-1.27", _EXTENDED, tables=True, version=(1, 27, 0))
HIGH_VACUUM = SetUp("high-vacuum", _EXTENDED | _HIGH_VACUUM)
TPG = SetUp("tpg", _EXTENDED | {"tpg.tcp": True})
MINIPLC = SetUp("miniplc", {}, board="homemaster-miniplc")  # with a display and expanders
SET_UPS = {each.name: each for each in (DEFAULT, EVERYTHING, OLDER, HIGH_VACUUM, TPG, MINIPLC)}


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
    set_up: SetUp = EVERYTHING,
    installed: "bytes | None" = None,
) -> Iterator[VirtualBoard]:
    """The board, on its network, with `heap` bytes for the firmware and asyncio together."""
    flash, asyncio_bytes = _prepared(set_up, installed or bundle.build())
    options = options or Options(interpreter=interpreter())
    with TemporaryDirectory() as folder:
        options = dataclasses.replace(
            options, heap=heap - asyncio_bytes, version=set_up.version, board=set_up.board
        )
        board = VirtualBoard(Path(folder), options)
        board.flash.write_bytes(flash)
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
def _prepared(set_up: SetUp, installed: bytes) -> tuple[bytes, int]:
    """The flash image, and asyncio's share of the heap."""
    with TemporaryDirectory() as folder:
        options = Options(interpreter=interpreter(), heap=ROOMY_HEAP_BYTES, board=set_up.board)
        board = VirtualBoard(Path(folder), options)
        image.create(board.flash, installed)
        name_board(board.flash, set_up.board)
        image.apply_settings(board.flash, SETTINGS | set_up.settings, PASSWORD)
        with board:
            for channel in (1, 2) if set_up.tables else ():
                path = f"/api/channels/{channel}/table"
                device(board).upload("PUT", path, largest_table(channel))
            asyncio_bytes = board.control("heap")["asyncio"]
        return board.flash.read_bytes(), asyncio_bytes
