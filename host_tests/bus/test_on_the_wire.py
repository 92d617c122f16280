"""Bad lines once more, through the pty; and DE against the virtual UART's character time."""

import itertools
import statistics
import threading

import pytest

from host_tests.bus import wire
from host_tests.bus.frames import BAUD_RATES, POLL, PRESSURES, WRITE, WRITTEN, frame, write, written
from host_tests.bus.scripts import Expect, pause
from host_tests.bus.situations import ANSWERED, COMPARED, REPORTED
from vacgauge.http import Device

SITUATIONS = {**COMPARED, **REPORTED}
SITUATIONS["a write in two pieces"] = [WRITE[:9], pause(3), WRITE[9:], Expect(WRITTEN)]


@pytest.fixture(scope="module")
def line(make_module_board):
    """Over its range, each head reads exactly what the scripts expect."""
    gauges = {"ch1.gauge": "cdg", "ch2.gauge": "cdg"}
    board = make_module_board(gauges | {"ch1.full_scale": 250.25, "ch2.full_scale": 800})
    board.control("volts 1 10.3")
    board.control("volts 2 10.3")
    port = board.serial()
    board.wait_until(lambda: wire.ask(port, POLL, 13) == PRESSURES)
    return board, port


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_board_does_right_and_stays_healthy_when(line, name):
    heard, wanted = wire.play(*line, [*SITUATIONS[name], 10, *ANSWERED])
    assert heard == wanted


def test_on_a_line_that_echoes_a_single_register_write_is_answered_once(make_board):
    port = make_board({"modbus.map": "extended"}, echo=True).serial()
    request = frame("01 06 0C 1C 00 00")  # the unit
    for _ in range(3):
        assert wire.ask(port, request, 8) == request
        assert wire.is_silent(port, b"")


def test_writes_without_a_pause_leave_the_other_tasks_their_turn(make_board):
    """The supervisor is one of them, so the watchdog would reset the board."""
    board = make_board({"modbus.baud": 115200}, erase_ms=100)
    device, port, done = Device(board.url), board.serial(), threading.Event()

    def broadcast():
        for limit in itertools.cycle((1, 2, 5, 10, 20, 50, 100)):
            port.write(write(3010, limit, unit=0))
            if done.wait(0.01):
                return

    master = threading.Thread(target=broadcast)
    master.start()
    try:
        board.wait_until(lambda: device.get("/api/status")["revision"] >= 10)
        assert board.state()["boots"] == 1
    finally:
        done.set()
        master.join()


@pytest.mark.parametrize("baud", BAUD_RATES)
def test_de_and_the_silence_hold_while_the_web_saves_and_collects(make_board, baud):
    board = make_board({"modbus.baud": baud}, erase_ms=45, max_stall_ms=0.5)
    device, port, done = Device(board.url, board.password), board.serial(timeout=20), []

    def save():
        for value in range(1, 4):
            device.send("PATCH", "/api/config", {"ch2.low": value})
            board.control("heap")  # a collection that the firmware is not told of
        done.append(True)

    saver = threading.Thread(target=save)
    saver.start()
    while saver.is_alive():
        assert len(wire.ask(port, POLL, 13)) == 13
    assert done and wire.ask(port, write(3010, 3), 8) == written(write(3010, 3))
    board.wait_until(lambda: 12 not in board.state()["pins_high"])

    events = board.record("rx", "tx", "de")
    silence_us = 1750 if baud > 19200 else 38.5e6 / baud
    while events[0]["kind"] != "rx":
        del events[0]
    asked = [event["end_us"] for event in events if event["kind"] == "rx"]
    replies = [event for event in events if event["kind"] == "tx"]
    edges = [event for event in events if event["kind"] == "de"]
    assert [edge["level"] for edge in edges] == [True, False] * len(replies)
    lags_us = []
    for end_us, reply, up, down in zip(asked, replies, edges[::2], edges[1::2]):
        assert end_us + silence_us <= up["us"] <= reply["us"]
        lags_us.append(down["us"] - reply["end_us"])
    # A busy host can add a few of its own stalls to one reply. An erase would add 45 ms.
    assert min(lags_us) >= 0 and statistics.median(lags_us) < 1000 and max(lags_us) < 10_000
