"""Outputs that outlast a reset, and parts that fail, mostly on the MiniPLC."""

from contextlib import suppress

import pytest

from host_tests.boards.cabinet import (
    LIMITS,
    client,
    closed,
    outputs_file,
    pump_down,
    screen,
    wait_for_screen,
)
from vacgauge import image
from vacgauge.errors import UserError

OUTPUT_FAULT = 1 << 6
SILENT = "The part that drives an output does not answer"


@pytest.fixture(scope="module")
def board(make_module_board):
    settings = {**LIMITS, "ch1.name": "Kammer Süd", "modbus.id": 17}
    return make_module_board(settings, board="homemaster-miniplc")


def logged(board):
    return str(client(board).get("/api/events"))


def test_the_outputs_are_on_the_terminals_of_the_manual(board):
    pump_down(board)
    board.wait_until(lambda: board.state()["terminals"] == [1, 0, 0, 0, 1, 1])
    assert closed(board) == {"relay1", "enable2", "healthy"}
    board.wait_until(lambda: 1 < board.state()["analog_volts"][0] < 10)


def test_an_expander_that_lost_its_supply_is_reported_and_gets_its_state_again(board):
    pump_down(board)
    board.control("expander removed 0x39")
    board.wait_until(lambda: closed(board) == {"enable2"})
    wait_for_screen(board, "Kammer 1.00E-01", "The part that|drives an output|does not answer")
    assert SILENT in logged(board)
    board.control("expander ok")
    board.wait_until(lambda: closed(board) == {"relay1", "enable2", "healthy"})


@pytest.mark.parametrize("condition", ["silent", "frozen"])
def test_a_release_that_an_expander_missed_is_an_error_and_is_made_up_for(board, condition):
    pump_down(board)
    board.wait_until(lambda: "healthy" in closed(board))
    board.control(f"expander {condition} 0x39")
    board.control("pressure 1 1000")
    board.wait_until(lambda: closed(board) == {"relay1", "enable2"})
    board.control("expander ok")
    board.wait_until(lambda: closed(board) == {"enable2", "healthy"})


def test_a_stuck_bus_leaves_modbus_and_the_pages_working(board):
    pump_down(board)
    board.control("i2c stuck")
    board.wait_until(lambda: str(board.pressures()) == "(nan, nan)")
    board.wait_until(lambda: client(board).get("/api/status")["errors"] & OUTPUT_FAULT)
    board.control("pressure 1 1000")
    board.control("i2c ok")
    board.wait_until(lambda: closed(board) == {"enable2", "healthy"})
    assert board.state()["boots"] == 1


def test_the_display_tells_names_states_and_how_to_connect_but_no_old_number(board):
    board.control("pressure 2 20")
    board.control("volts 1 1.5")
    wait_for_screen(board, "Kammer S?d mbar|<5.0E-04|Head 2 mbar|2.00E+01", "ID 17 9600 8N1")
    wait_for_screen(board, "AP 192.168.4.1")
    board.control("unplug 2")
    assert "2.00E" not in wait_for_screen(board, "Head 2 mbar|FAULT")
    board.wait_until(lambda: board.state()["analog_volts"][0] > 0)
    board.control("unplug 1")
    board.wait_until(lambda: board.state()["analog_volts"][0] == 0)


def test_a_display_that_goes_and_comes_back_is_no_fault(board):
    board.control("display removed")
    pump_down(board)
    board.wait_until(lambda: "healthy" in closed(board))
    assert screen(board) == ""
    board.control("display ok")
    wait_for_screen(board, "1.00E-01")
    assert "Traceback" not in board.log()


def test_the_first_key_held_for_ten_seconds_clears_the_password(board):
    board.control("button 600")

    def has_restarted():
        with suppress(UserError):  # It takes no order while it restarts.
            board.control("skip 1")
        return board.state()["boots"] == 2

    board.wait_until(has_restarted)
    board.control("wait")
    assert not board.saved_settings()["password"]


def test_the_launcher_alone_releases_every_part_though_one_holds_the_bus(board, make_board):
    slot = b"""
import machine, time
def run(slot, watchdog):
    if not machine.RTC().memory():
        machine.RTC().memory(b"1")
        bus = machine.I2C(0, sda=32, scl=33)
        for address, data in (0x38, b"\\x8f"), (0x39, b"\\xf8"), (0x60, b"\\x0f\\xff"):
            bus.writeto(address, data)
        bus.writeto(0x3C, b"\\x00\\xa5\\xaf")
        print("all closed")
        time.sleep(60)
    print("started again")
    while True:
        watchdog.feed()
        time.sleep(1)
"""
    files = {
        "/main.py": image.launcher(),
        "/slot_a/loader.py": slot,
        "/data/outputs": outputs_file(board),
    }
    hung = make_board(blank=True, files=files, board="homemaster-miniplc", wait=False)
    hung.wait_for_log("all closed")
    assert all(hung.state()["terminals"])
    hung.control("i2c hung")
    hung.wait_for_log("started again")
    assert not any(hung.state()["terminals"])
    assert hung.state()["analog_volts"] == [0]
    assert screen(hung) == ""


def test_every_kind_of_output_on_a_circuit_of_ones_own(make_board):
    wiring = {
        "pins.relay1": "!27",
        "pins.relay2": "pcf8575:0x21:9",
        "pins.healthy": 25,
        "analog.converter": "gp8403",
    }
    board = make_board(LIMITS | wiring)
    board.control("pressure 1 0.1")
    board.control("pressure 2 0.1")
    board.wait_until(lambda: closed(board) == {"relay1", "relay2", "healthy"})
    board.wait_until(lambda: board.state()["analog_volts"][0] > 1)
    assert 27 not in board.state()["pins_high"]
    # The launcher of 1.0.0 drives the leading numbers low, and stops at the first other word.
    assert outputs_file(board).split()[:3] == [b"25", b"12", b"[[27],"]
    board.control("pressure 1 1000")
    board.control("pressure 2 1000")
    board.wait_until(lambda: closed(board) == {"healthy"})
