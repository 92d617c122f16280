"""The TPG 26x service, over its socket. host_tests/lab has the protocol and published clients."""

import socket

import pytest

from host_tests.web.support import client, let_pass

SETTINGS = {
    "tpg.tcp": True,
    "modbus.map": "extended",
    "modbus.tcp": True,
    "modbus.baud": 115200,
    "ch1.filter_ms": 0,
    "ch2.gauge": "ikr251",
    "ch2.enable": "auto",
    "ch2.on_below": 1e-3,
    "pins.enable2": 26,
}


class Lab:
    def __init__(self, board):
        self.socket = socket.create_connection(("127.0.0.1", board.state()["ports"]["8000"]), 30)
        self._lines = self.socket.makefile("rb")

    def ask(self, command):
        """The reply; after a refusal, "NAK" and the error word; "" if the board has hung up."""
        try:
            self.socket.sendall(command.encode() + b"\r\n\x05")
            refused = self._lines.readline() == b"\x15\r\n"
            return "NAK " * refused + self._lines.readline().decode().strip()
        except ConnectionError:
            return ""

    def close(self):
        self._lines.close()
        self.socket.close()


@pytest.fixture(scope="module")
def board(make_module_board):
    """With PSRAM, since the classic chip cannot hold all of these."""
    return make_module_board(SETTINGS, board="diy-wrover")


@pytest.fixture
def http(board):
    http = client(board)
    before = http.get("/api/config").json()
    yield http
    assert http.patch("/api/config", json=before).status_code == 200
    assert "Traceback" not in board.log()


@pytest.fixture
def lab(board):
    lab = Lab(board)
    yield lab
    lab.close()


def test_pressures_come_in_the_unit_and_a_head_without_a_number_is_never_good(board, http, lab):
    board.control("pressure 1 0.1")
    for unit, code, pressure in (("hPa", "0", 0.1), ("mTorr", "1", 0.075), ("kPa", "2", 10)):
        http.patch("/api/config", json={"unit": unit})
        expected = pytest.approx(pressure, rel=0.01)
        board.wait_until(lambda expected=expected: float(lab.ask("PR1")[2:]) == expected)
        assert (lab.ask("UNI"), lab.ask("PR1")[0]) == (code, "0")
    assert [lab.ask(each) for each in ("TID", "SEN", "PR2")] == ["TPR,IKR9", "0,1", "4,9.9999E+09"]
    board.control("unplug 1")
    board.wait_until(lambda: lab.ask("PR1") == "3,9.9999E+09")
    http.patch("/api/config", json={"ch1.gauge": "none"})
    assert (lab.ask("PR1"), lab.ask("TID")) == ("5,9.9999E+09", "noSEn,IKR9")


def test_a_write_needs_permission_and_obeys_the_plcs_lock(board, http, lab):
    assert lab.ask("UNI,1") == "NAK 1000"
    http.patch("/api/config", json={"tpg.tcp_write": True})
    master = board.modbus()
    master.write_register(3106, 1)
    assert lab.ask("UNI,1") == "NAK 1000"
    master.write_register(3106, 0)
    assert lab.ask("UNI,1") == "1"
    assert board.saved_settings()["unit"] == "Torr"


def test_a_setpoint_is_taken_in_the_unit_and_switches_its_relay(board, http, lab):
    http.patch("/api/config", json={"tpg.tcp_write": True, "unit": "Torr"})
    assert lab.ask("SP1,0,1.0E-1,2.5E-1") == "0,1.0000E-01,2.5000E-01"
    assert board.saved_settings()["ch1.low"] == pytest.approx(0.133322, rel=1e-5)
    board.control("pressure 1 0.01")
    board.wait_until(lambda: lab.ask("SPS") == "1,0,0,0")
    assert lab.ask("SP3,1,1E-6,1E-5") == "1,1.0000E-06,1.0000E-05"
    for command in ("SP1,1,1E-6,1E-5", "SP1,0,1E-9,1", "SP1,0,1,5000", "SP4,2,1,2", "CAL,99,1"):
        assert lab.ask(command) == "NAK 0010"
    assert lab.ask("SP1,0,0,0") == "0,0.0000E+00,0.0000E+00"
    board.wait_until(lambda: lab.ask("SPS") == "0,0,0,0")


def test_a_guarded_head_can_be_switched_off_but_never_on_past_its_guard(board, http, lab):
    http.patch("/api/config", json={"tpg.tcp_write": True})
    board.control("pressure 1 1000")
    for order, mode in (("1", "off"), ("2", "auto")):
        assert lab.ask(f"SEN,0,{order}") == "0,1"
        assert board.saved_settings()["ch2.enable"] == mode
    assert not board.state()["outputs"]["enable2"]
    assert lab.ask("SEN,1,0") == "NAK 0100"


def test_a_client_keeps_its_place_until_it_has_been_silent_and_another_wants_it(board, lab):
    assert lab.ask("BAU") == "0"
    assert Lab(board).ask("BAU") == ""
    let_pass(board, 6)
    newcomer = Lab(board)
    assert (newcomer.ask("BAU"), lab.ask("BAU")) == ("0", "")
    newcomer.close()
