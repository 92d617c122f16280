"""The classic map, byte for byte, on the running board."""

import math
import struct

import pytest

from host_tests.bus.frames import POLL, WRITE, WRITTEN, frame, read, refused, write, written
from host_tests.bus.wire import MBAR, ask, hold_heads, is_silent

BOARD_SETTINGS = {"ch1.filter_ms": 0, "ch2.filter_ms": 0}
KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")


@pytest.fixture(scope="module")
def port(board):
    return board.serial()


def limits(board):
    settings = board.saved_settings()
    return [settings[key] for key in KEYS]


def test_the_documented_reads_give_the_documented_bytes(make_board):
    # A head that is over its range reads as exactly the end of it.
    gauges = {"ch1.gauge": "cdg", "ch2.gauge": "cdg"}
    board = make_board(gauges | {"ch1.full_scale": 250.25, "ch2.full_scale": 800})
    board.control("volts 1 10.3")
    board.control("volts 2 10.3")
    port, both = board.serial(), bytes.fromhex("01 03 08 43 7A 40 00 44 48 00 00 90 13")
    board.wait_until(lambda: ask(port, POLL, 13) == both)
    first = ask(port, bytes.fromhex("01 03 0B B8 00 02 46 0A"), 9)
    assert first == bytes.fromhex("01 03 04 43 7A 40 00 FF AE")
    assert ask(port, read(3002, 2), 9) == frame("01 03 04 44 48 00 00")


def test_the_documented_writes_give_the_documented_bytes(board, port):
    assert ask(port, WRITE, 8) == WRITTEN
    assert limits(board)[0] == 500
    four = "01 10 0B C2 00 08 10 43 FA 00 00 41 20 00 00 44 34 00 00 40 A0 00 00 F2 D9"
    assert ask(port, bytes.fromhex(four), 8) == bytes.fromhex("01 10 0B C2 00 08 62 17")
    assert limits(board) == [500, 10, 720, 5]


def test_the_documented_refusals_give_the_documented_bytes(port):
    assert ask(port, bytes.fromhex("01 03 07 D0 00 02 C4 86"), 5).hex() == "018302c0f1"
    assert ask(port, bytes.fromhex("01 03 0B B8 00 03 87 CA"), 5).hex() == "0183030131"


REFUSALS = {
    "1: function 04": (read(3000, 2, function=4), 1),
    "1: function 06": (frame("01 06 0B C2 00 01"), 1),
    "1: function 00": (frame("01 00"), 1),
    "1: function 7F, long": (frame("01 7F", bytes(range(40))), 1),
    "1: function 01, short": (frame("01 01 01"), 1),
    "2: read of none": (read(3000, 0), 3),
    "2: odd read, before its address": (read(5, 1), 3),
    "2: read of 126": (read(3000, 126), 3),
    "2: write of none": (frame("01 10 0B C2 00 00 00"), 3),
    "2: odd write, before its address": (frame("01 10 00 05 00 01 02 43 FA"), 3),
    "2: write of 10": (write(3010, 1, 2, 3, 4, 5), 3),
    "2: byte count too small": (frame("01 10 0B C2 00 02 02 43 FA 00 00"), 3),
    "2: byte count too large": (frame("01 10 0B C2 00 02 08 43 FA 00 00"), 3),
    "2: more data than the byte count": (frame("01 10 0B C2 00 02 04 43 FA 00 00 12 34"), 3),
    "3: read from 3001": (read(3001, 2), 2),
    "3: read from 2998": (read(2998, 4), 2),
    "3: read past 3003": (read(3002, 4), 2),
    "3: read of 124": (read(3000, 124), 2),
    "3: read of a limit": (read(3010, 2), 2),
    "3: write from 3011, before its value": (write(3011, -1), 2),
    "3: write from 3008": (write(3008, 1, 2), 2),
    "3: write past 3017": (write(3016, 1, 2), 2),
    "3: write of a pressure": (write(3000, 1), 2),
    "4: negative": (write(3010, 1, -1), 3),
    "4: NaN": (write(3010, 1, math.nan), 3),
    "4: infinite": (write(3012, math.inf), 3),
    "4: above 1e6 mbar": (write(3010, 1.1e6), 3),
    "4: below 1e-14 mbar": (write(3010, 9e-15), 3),
    "4: 2.1 with its words swapped": (frame("01 10 0B C2 00 02 04 66 66 40 06"), 3),
    "4: 0.012 with its words swapped": (frame("01 10 0B C2 00 02 04 9B A6 3C 44"), 3),
    "4: subnormal": (frame("01 10 0B C2 00 02 04 00 00 43 FA"), 3),
}


@pytest.mark.parametrize("row", REFUSALS)
def test_a_refused_request_gets_its_exception_and_changes_nothing(board, port, row):
    request, code = REFUSALS[row]
    before = limits(board)
    assert ask(port, request, 5) == refused(request[1], code)
    assert limits(board) == before


def test_limits_are_snapped_and_zero_is_the_end_of_the_range(board, port):
    request = write(3010, 123.4, 0, 5000, -0.0)
    assert ask(port, request, 8) == written(request)
    assert limits(board) == pytest.approx([120, 5e-4, 1000, 5e-4])


def test_writing_what_is_held_or_snaps_to_it_touches_no_flash(board, port):
    assert ask(port, WRITE, 8) == WRITTEN
    before = board.settled_flash_writes()
    for request in (WRITE, write(3010, 501)) * 10:
        assert ask(port, request, 8) == WRITTEN
    assert board.state()["flash_writes"] == before


def test_a_broadcast_is_applied_and_never_answered(board, port):
    assert is_silent(port, write(3014, 33, unit=0))
    board.wait_until(lambda: limits(board)[2] == 33)
    assert is_silent(port, write(3014, -1, unit=0))
    assert is_silent(port, read(3000, 4, unit=0))


def test_a_pulled_head_reads_as_nan_and_the_other_as_ever(board, port):
    hold_heads(board)
    board.control("unplug 1")
    board.wait_until(lambda: ask(port, read(3000, 2), 9).hex() == "0103047fc00000e3db")
    assert struct.unpack(">f", ask(port, POLL, 13)[7:11])[0] == pytest.approx(MBAR[1], rel=0.005)
