"""From a request's last stop bit to the reply's first start bit, on the virtual board."""

import statistics
import time
from typing import Any

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException

from bench.hammer import hammering
from bench.timed_board import timed_board
from vacgauge.sim import VirtualBoard

_BAUD = 115200
_SILENCE_US = 1750
_POLLS = 1500
_BATCH = 500  # the board's record holds 4096 events


def run() -> dict[str, Any]:
    with (
        timed_board({"modbus.baud": _BAUD}) as board,
        ModbusSerialClient(str(board.rs485), baudrate=_BAUD, retries=0) as client,
    ):
        idle = _poll(board, client)
        with hammering(board.url) as served:
            return {"idle": idle, "hammered": _poll(board, client) | {"pages": served()}}


def rows(result: dict[str, Any]) -> list[tuple[str, str, str, bool]]:
    """(work, measured, target, whether it was met)"""
    table = []
    for state, key, limit_us in (("idle", "median", 1000), ("hammered", "p99", 4000)):
        figures, limit_us = result[state], _SILENCE_US + limit_us
        measured = "median {median} us, p99 {p99} us, least {least} us, {lost} lost".format(
            **figures
        )
        met = figures[key] <= limit_us and figures["least"] >= _SILENCE_US and not figures["lost"]
        table.append(
            (f"turnaround at {_BAUD} baud, {state}", measured, f"{key} {limit_us} us", met)
        )
    return table


def _poll(board: VirtualBoard, client: ModbusSerialClient) -> dict[str, int]:
    delays, lost = [], 0
    for _ in range(_POLLS // _BATCH):
        board.control("record")
        for _ in range(_BATCH):
            time.sleep(_SILENCE_US / 1e6)
            try:
                lost += client.read_holding_registers(3000, count=4).isError()
            except ModbusException:
                lost += 1
        asked = None
        for event in board.control("record")["events"]:
            if event["kind"] == "rx":
                asked = event["end_us"]
            elif event["kind"] == "tx" and asked is not None:
                delays.append(event["us"] - asked)
    return {
        "least": min(delays),
        "median": round(statistics.median(delays)),
        "p99": round(statistics.quantiles(delays, n=100)[98]),
        "lost": lost,
    }
