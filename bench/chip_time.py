"""What flash and I2C cost the relays and the bus, on a board whose slow calls take the chip's time.

Release 1.0.0 is measured on the same board. A busy host shows in every worst case.
"""

import itertools
import random
import statistics
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pymodbus.client import ModbusSerialClient

from bench import baseline
from bench.hammer import hammering
from bench.timed_board import ERASE_MS, timed_board
from vacgauge.sim import VirtualBoard

# The network is out of range, so the station calls into WiFi again and again.
_SETTINGS = {"ch1.filter_ms": 0, "ch1.low": 1, "ch1.high": 5, "wifi.ssid": "absent"}
_WRITES = 260  # enough for two compactions of the data folder
_STEPS = 60
_POLLS = 400
_BATCH = 100  # the board's record holds 4096 events
_FLASH_COUNTS = ("flash_reads", "flash_programs", "flash_erases")


def run() -> dict[str, Any]:
    return {name: _measure(name) for name in ("ours", baseline.NAME)}


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    ours, before = result["ours"], result[baseline.NAME]

    def spread(key: str, unit: str) -> str:
        now, was = (
            f"median {each[key]['median']:g}, worst {each[key]['worst']:g}{unit}"
            for each in (ours, before)
        )
        return f"{now}; was {was}"

    fewer = all(4 * count <= before["write"][key] for key, count in ours["write"].items())
    table = [("a limit write, flash operations", spread("write", ""), "a quarter", fewer)]
    for key, work, limit_ms in (
        ("release_pages", "step to relay release, while pages load", 20),
        ("release_writes", "  while a PLC writes limits", 20 + ERASE_MS),
        ("de_pages", "DE after the last stop bit, while pages load", 1),
    ):
        table.append((work, spread(key, " ms"), f"{limit_ms} ms", ours[key]["worst"] <= limit_ms))
    return table


def _measure(release: str) -> dict[str, dict[str, float]]:
    with (
        timed_board(_SETTINGS, release, chip_time=True) as board,
        ModbusSerialClient(str(board.rs485), baudrate=9600, timeout=10, retries=0) as client,
    ):
        write = _limit_writer(client)
        figures = {"write": _flash_operations(board, write)}
        with hammering(board.url, clients=3):
            figures["release_pages"] = _releases(board)
            figures["de_pages"] = _de_delays(board, client)
        with _repeating(write):
            figures["release_writes"] = _releases(board)
    return {
        key: {"median": round(statistics.median(values), 2), "worst": round(max(values), 2)}
        for key, values in figures.items()
    }


def _limit_writer(client: ModbusSerialClient) -> Callable[[], None]:
    """Each call moves the other channel's high limit."""
    limits = itertools.cycle((7.5, 0.12, 330))

    def write() -> None:
        words = list(struct.unpack(">2H", struct.pack(">f", next(limits))))
        if (reply := client.write_registers(3014, words)).isError():
            raise RuntimeError(f"the write was answered with {reply}")

    return write


@contextmanager
def _repeating(action: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(0.01):
            action()

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
        if not thread.is_alive():
            raise RuntimeError("the writes have stopped")
    finally:
        stop.set()
        thread.join()


def _flash_operations(board: VirtualBoard, write: Callable[[], None]) -> list[float]:
    def count() -> int:
        state = board.control("state")
        return sum(state[name] for name in _FLASH_COUNTS)

    operations: list[float] = []
    for _ in range(_WRITES):
        before = count()
        write()
        operations.append(count() - before)
    return operations


def _releases(board: VirtualBoard) -> list[float]:
    """In ms from the step at the head to the relay's pin, by the board's own clock."""
    generator, delays = random.Random(1), []
    for _ in range(_STEPS):
        board.control("volts 1 4")
        _wait_for_relay(board, True)
        time.sleep(generator.uniform(0, 0.1))  # to fall anywhere in a write or a page
        board.control("record")
        stepped = board.control("volts 1 8")["us"]
        _wait_for_relay(board, False)
        events = board.control("record")["events"]
        delays.append((next(e["us"] for e in events if e["kind"] == "relay") - stepped) / 1000)
    return delays


def _wait_for_relay(board: VirtualBoard, closed: bool) -> None:
    for _ in range(800):
        time.sleep(0.025)
        if board.control("state")["relays"][0] == closed:
            return
    raise RuntimeError("the relay did not switch within 20 s")


def _de_delays(board: VirtualBoard, client: ModbusSerialClient) -> list[float]:
    delays = []
    for _ in range(_POLLS // _BATCH):
        board.control("record")
        for _ in range(_BATCH):
            time.sleep(0.005)
            client.read_holding_registers(3000, count=4)
        events = board.control("record")["events"]
        for sent in (event for event in events if event["kind"] == "tx"):
            falls = (e["us"] for e in events if e["kind"] == "de" and not e["level"])
            if fell := next((us for us in falls if us > sent["us"]), None):
                delays.append((fell - sent["end_us"]) / 1000)
    return delays
