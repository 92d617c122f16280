import struct

import pytest

from host_tests.modbus.master import EXTENDED, Master, hold_volts, words
from host_tests.support.board import shipped_bundle
from vacgauge import bundle

RUNNING, DONE, NO_SIGNAL, UNSTEADY, IMPLAUSIBLE = 1, 2, 11, 12, 13
HEAD_2_FAULT, STARTED, CALIBRATED, SWITCHED = 18, 33, 38, 40


def calibrate(board, master, channel, address, *values):
    master.write(address, *values)
    board.wait_until(lambda: master.word(3211 + channel) != RUNNING)
    return master.word(3211 + channel)


def test_pymodbus_alone_commissions_a_device_that_keeps_it_all_through_a_power_cut(make_board):
    board = make_board({"modbus.map": "extended"})
    master = Master(board.modbus(9600))
    assert master.text(3300, 8) == "vacgauge"
    assert int(master.text(3308, 8), 16)
    assert master.text(3316, 16) == bundle.describe(shipped_bundle())["version"]
    assert master.text(3332, 8).startswith("1.")

    master.write(3100, 4, 17, 6, 0, 2)  # Torr, ID 17, 57600 baud, no parity, two stop bits
    master = Master(board.modbus(57600), 17)
    master.write(3110, 10, 0)  # a TTR 91, unfiltered
    master.write(3010, *words(123.4, 10))
    assert board.state()["uart"] == {"baud": 57600, "parity": "none", "stop_bits": 2}

    hold_volts(board, master, 1, 6.2)  # 1 mbar would be 6.143 V
    assert master.floats(3018) == pytest.approx([1.107], rel=0.005)
    assert calibrate(board, master, 1, 3204, *words(1)) == DONE
    assert master.floats(3018) == pytest.approx([1], rel=0.005)
    calibration = master.floats(3214, 2)
    assert calibration != [0, 1]
    assert calibrate(board, master, 1, 3200, 1234) == IMPLAUSIBLE
    assert master.floats(3214, 2) == calibration

    board.control("unplug 2")
    board.wait_until(
        lambda: master.read(3400, 5) == [HEAD_2_FAULT, CALIBRATED, SWITCHED, STARTED, 0]
    )
    times = struct.unpack(">4I", master.raw(3440, 8))
    assert times[0] >= times[1] > times[3]
    assert master.read(3520, 5) == [1, 1, 1, 1, 0]
    board.control("volts 2 5")
    board.wait_until(lambda: master.word(3345) == 0 and master.word(3008) == 0)
    board.settled_flash_writes()

    board.control("power-cycle")
    assert master.read(3100, 5) == [4, 17, 6, 0, 2]
    assert master.read(3110, 2) == [10, 0]
    assert master.floats(3010, 2) == [120, 10]
    assert master.floats(3214, 2) == calibration
    board.wait_until(lambda: master.floats(3000) == pytest.approx([0.75], rel=0.005))
    logged = [code for code in master.read(3400, 8) if code in (STARTED, HEAD_2_FAULT, CALIBRATED)]
    assert logged == [STARTED, HEAD_2_FAULT, CALIBRATED, STARTED]
    assert (master.word(3600 + STARTED), master.word(3600 + HEAD_2_FAULT)) == (2, 1)
    assert master.read(3344, 2) == [1, 0]

    assert calibrate(board, master, 1, 3208, 1234) == DONE
    assert master.floats(3214, 2) == [0, 1]


def test_both_channels_calibrate_at_once_and_each_names_its_own_refusal(make_board):
    board = make_board(EXTENDED)
    master = Master(board.modbus())
    board.control("unplug 1")
    board.control("noise 2 0.1")
    board.wait_until(lambda: master.word(3004) == 3)
    master.write(3202, 1234, 1234)
    assert master.try_write(3209, 1234) == 6
    board.wait_until(lambda: RUNNING not in master.read(3212, 2))
    assert master.read(3212, 2) == [NO_SIGNAL, UNSTEADY]
