"""The CO16's Ethernet, and the further screens of its display."""

import httpx
import pytest
from pymodbus.client import ModbusTcpClient

from host_tests.boards.cabinet import client, wait_for_screen
from vacgauge.http import Device

ETHERNET_LOST = 1 << 10
SETTINGS = {
    "modbus.tcp": True,
    "ch2.gauge": "pkr251",
    "combined.crossover": 1e-2,
    "unit": "mTorr",
    "modbus.id": 247,
    "modbus.baud": 115200,
}


@pytest.fixture(scope="module")
def board(make_module_board):
    return make_module_board(SETTINGS, board="kincony-co16", one_chamber=True)


def wait_for_link(board, state, address=None):
    wanted = {"state": state, "address": address}
    board.wait_until(lambda: client(board).get("/api/wifi")["ethernet"] == wanted)


def test_pages_metrics_and_modbus_tcp_answer_over_ethernet(board):
    wait_for_link(board, "connected", "192.168.2.50")
    wired = Device(board.control("via ethernet")["url"])
    assert wired.get("/api/status")["unit"] == "mTorr"
    assert "vacgauge_pressure" in httpx.get(wired.url + "/metrics", trust_env=False).text
    port = board.control("via ethernet own 502")["port"]
    with ModbusTcpClient("127.0.0.1", port=port) as master:
        assert len(master.read_holding_registers(3000, count=4, device_id=247).registers) == 4


def test_the_screens_take_turns(board):
    board.control("pressure 1 1e-5")
    wait_for_screen(board, "Combined mTorr|7.50E-03|Head 1 <3.8E-01|Head 2 7.50E-03")
    wait_for_screen(board, "Head 1 mTorr|<3.8E-01|Head 2 mTorr|7.50E-03|1□2□3□4□ E■■ OK■")
    wait_for_screen(board, "ID247 115200 8N1")
    wait_for_screen(board, "LAN 192.168.2.50")
    client(board).send("PATCH", "/api/config", {"ch2.enable": "off"})
    wait_for_screen(board, "Head 2 mTorr|off", "E■□")


def test_a_pulled_cable_is_a_warning_and_a_static_address_needs_no_server(board):
    wait_for_link(board, "connected", "192.168.2.50")
    board.control("ethernet off")
    wait_for_link(board, "no link")
    assert client(board).get("/api/status")["warnings"] == ETHERNET_LOST
    board.control("ethernet no-dhcp")
    wait_for_link(board, "no address")

    client(board).send("PATCH", "/api/config", {"ethernet.ip": "192.168.2.9"})
    board.control("power-cycle")
    wait_for_link(board, "connected", "192.168.2.9")
    assert Device(board.control("via ethernet 192.168.2.9")["url"]).get("/api/status")["boot"]
