"""The board's clock is moved on, so that no test waits out the minute."""

import pytest

from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, Master, tcp_client
from vacgauge.http import Device

OLD = {"baud": 115200, "parity": "none", "stop_bits": 1}
NEW = {"baud": 19200, "parity": "even", "stop_bits": 2}
REVERTED = 1 << 6


@pytest.fixture
def board(make_board):
    """On trial with NEW."""
    board = make_board(EXTENDED | WRITABLE_TCP)
    Master(board.modbus()).write(3102, 4, 1, 2)
    board.wait_until(lambda: board.state()["uart"] == NEW)
    return board


def seconds_left(board):
    with tcp_client(board) as client:
        return Master(client).word(3345)


def test_unconfirmed_settings_revert_after_a_minute_with_a_warning(board):
    board.serial(115200).write(bytes.fromhex("01 03 0B B8 00 04 C6 08"))  # garbled now
    board.control("skip 40")
    board.wait_until(lambda: 0 < seconds_left(board) <= 20)
    assert board.state()["uart"] == NEW
    board.control("skip 20")
    board.wait_until(lambda: board.state()["uart"] == OLD)
    master = Master(board.modbus(115200))
    assert master.read(3102, 3) == [7, 0, 1]
    assert master.word(3007) == REVERTED


def test_a_request_on_the_new_line_makes_it_permanent(board):
    assert Master(board.modbus(19200)).word(3102) == 4
    board.wait_until(lambda: seconds_left(board) == 0)
    board.control("power-cycle")
    board.control("skip 61")
    assert seconds_left(board) == 0
    assert board.state()["uart"] == NEW


def test_a_power_cut_does_not_make_them_permanent(board):
    board.control("power-cycle")
    assert board.state()["uart"] == NEW
    board.control("skip 61")
    board.wait_until(lambda: board.state()["uart"] == OLD)
    assert board.saved_settings()["modbus.baud"] == 115200


def test_a_second_unconfirmed_change_goes_back_to_the_last_line_that_worked(board):
    with tcp_client(board) as client:
        Master(client).write(3102, 0)
    board.wait_until(lambda: board.state()["uart"]["baud"] == 1200)
    board.control("skip 61")
    board.wait_until(lambda: board.state()["uart"] == OLD)


def test_a_change_from_the_page_ends_the_trial(board):
    Device(board.url, board.password).send("PATCH", "/api/config", {"modbus.baud": 38400})
    board.control("skip 61")
    board.wait_until(lambda: seconds_left(board) == 0)
    assert board.state()["uart"] == NEW | {"baud": 38400}
