"""Limits and power cuts."""

import itertools

from host_tests.bus.frames import write, written
from host_tests.bus.wire import ask
from vacgauge.http import Device

KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")
OLD, NEW = [500, 10, 720, 5], [400, 20, 630, 6]


def running_limits(board):
    settings = Device(board.url).get("/api/config")
    return [settings[key] for key in KEYS]


def test_a_write_that_was_answered_survives_a_power_cut(make_board):
    board = make_board(erase_ms=45)
    assert ask(board.serial(), write(3010, *NEW), 8) == written(write(3010, *NEW))
    board.control("power-cycle")
    assert running_limits(board) == NEW


def test_a_cut_at_each_flash_operation_of_a_write_leaves_all_limits_old_or_all_new(make_board):
    board = make_board(dict(zip(KEYS, OLD)))
    board.control("power off")
    start, request = board.flash.read_bytes(), write(3010, *NEW)
    port = board.serial()
    for operation in itertools.count(1):
        with board.flash.open("r+b") as flash:
            flash.write(start)
        board.control("power on")
        boots = board.state()["boots"]
        board.control(f"cut-after {operation}")
        port.write(request)
        board.wait_until(lambda n=boots: port.in_waiting or board.state()["boots"] > n)
        if port.in_waiting:
            break
        board.control("wait")
        assert running_limits(board) in (OLD, NEW), operation
        board.control("power off")
    assert operation > 2
    assert port.read(8) == written(request)
    board.control("cut-after 0")
    assert running_limits(board) == NEW
