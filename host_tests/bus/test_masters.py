"""Real Modbus masters on the running board, at every baud rate and at the ends of the IDs."""

import re
import subprocess

import minimalmodbus
import pytest

from host_tests.bus.frames import BAUD_RATES, POLL, read
from host_tests.bus.wire import MBAR, hold_heads
from host_tests.support import programs
from vacgauge.http import Device

BOARD_SETTINGS = {"ch1.filter_ms": 0, "ch2.filter_ms": 0}
PRESSURES = pytest.approx(MBAR, rel=0.005)


@pytest.fixture
def device(board):
    device = Device(board.url, board.password)
    configure(board, device, 1, 9600)
    hold_heads(board)
    return device


def configure(board, device, unit, baud):
    device.send("PATCH", "/api/config", {"modbus.id": unit, "modbus.baud": baud})
    board.wait_until(lambda: board.state()["uart"]["baud"] == baud)


def mbpoll(board, start, *rest, check=True):
    line = f"-m rtu -b 9600 -P none -o 5 -1 -0 -t 4:float -r {start}".split()
    command = [programs.require("mbpoll"), *line, str(board.rs485), *rest]
    return subprocess.run(command, capture_output=True, text=True, check=check, timeout=30)


def pymodbus_read(client, unit):
    registers = client.read_holding_registers(3000, count=4, device_id=unit).registers
    return client.convert_from_registers(registers, client.DATATYPE.FLOAT32)


def test_mbpoll_reads_both_pressures_and_writes_limits(board, device):
    output = mbpoll(board, 3000, "-B", "-c", "2").stdout
    assert [float(text) for text in re.findall(r"\[300[02]\]:\s+(\S+)", output)] == PRESSURES
    mbpoll(board, 3010, "-B", "500", "10")
    assert [board.saved_settings()[key] for key in ("ch1.high", "ch1.low")] == [500, 10]


def test_mbpoll_with_its_words_swapped_is_refused_and_the_panel_says_why(board, device):
    assert "Illegal data value" in mbpoll(board, 3010, "500", check=False).stderr
    assert device.get("/api/bus")["refused"]["mistake"] == "swapped-words"


def test_pymodbus_reads_both_pressures_and_writes_limits(board, device):
    with board.modbus() as client:
        assert pymodbus_read(client, 1) == PRESSURES
        registers = client.convert_to_registers([720.0, 5.0], client.DATATYPE.FLOAT32)
        assert not client.write_registers(3014, registers).isError()
    assert [board.saved_settings()[key] for key in ("ch2.high", "ch2.low")] == [720, 5]


def test_minimalmodbus_reads_both_pressures(board, device):
    instrument = minimalmodbus.Instrument(str(board.rs485), 1)
    with instrument.serial as port:
        port.baudrate, port.timeout = 9600, 5
        assert [instrument.read_float(3000), instrument.read_float(3002)] == PRESSURES


@pytest.mark.parametrize("baud", BAUD_RATES)
def test_each_baud_rate_works_from_the_boot(make_board, baud):
    board = make_board({"modbus.baud": baud})
    with board.modbus(baud) as client:
        assert pymodbus_read(client, 1) == pytest.approx([1000, 1000], rel=0.005)


def test_id_247_answers_and_id_1_no_longer_does(board, device):
    configure(board, device, 247, 19200)
    with board.modbus(19200) as client:
        assert pymodbus_read(client, 247) == PRESSURES
    with board.serial(19200) as port:
        port.write(POLL)
        board.wait_until(lambda: device.get("/api/bus")["other_ids"] == [1])
        port.write(read(3000, 2, unit=247))
        assert port.read(9)[:3] == b"\xf7\x03\x04"


def test_a_master_at_another_baud_rate_gets_silence_and_a_count_of_garbled_frames(board, device):
    before = device.get("/api/bus")
    with board.serial(19200) as port:
        port.write(POLL)
        board.wait_until(lambda: device.get("/api/bus")["garbled"] > before["garbled"])
    assert device.get("/api/bus")["replies"] == before["replies"]
