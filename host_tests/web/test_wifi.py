import socket

import httpx
import pytest

from host_tests.web.support import client, connect, head, let_pass, read_reply, refusal, switch

PLANT = {"wifi.ssid": "plant", "wifi.password": "plant key"}


def radio(board):
    return board.state()["wifi"]


def try_network(board, settings):
    """How the trial ended: None, or the reason for its failure."""
    http = client(board)
    assert http.put("/api/wifi", json=settings).status_code == 200
    return board.wait_until(lambda: http.get("/api/wifi").json()["tried"], 40)["error"]


def ask_dns(board, query):
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        sock.settimeout(20)
        sock.connect(("127.0.0.1", board.state()["ports"]["53"]))
        for rubbish in (b"", b"\0", query[:20], query[:12] + b"\xc0\x0c\0\1\0\1"):
            sock.send(rubbish)
        sock.send(query)
        return sock.recv(512)


def test_the_access_point_is_open_and_named_after_the_board(board):
    access_point = radio(board)["ap"]
    assert (access_point["active"], access_point["security"]) == (True, 0)
    assert access_point["ssid"].startswith("vacgauge-")


def test_every_name_resolves_to_the_access_point_and_rubbish_gets_no_answer(board):
    question = b"\x12\x34\1\0\0\1\0\0\0\0\0\0\6portal\7example\0"
    reply = ask_dns(board, question + b"\0\1\0\1")
    assert (reply[:2], reply[6:8], reply[-4:]) == (b"\x12\x34", b"\0\1", bytes([192, 168, 4, 1]))
    ipv6 = ask_dns(board, question + b"\0\x1c\0\1")
    assert (ipv6[3] & 15, ipv6[6:8]) == (0, b"\0\0")


def test_one_odd_name_never_hides_the_other_networks(board):
    for rssi, name in enumerate(['a"b', b"\xff\xfe", "", "<b>x</b>", b"\xed\xa0\x80"]):
        switch(board, "on", name, "some key", -50 - rssi)
    networks = client(board).post("/api/wifi/scan", auth=None).json()["networks"]
    assert [each["ssid"] or each["hex"] for each in networks] == [
        'a"b',
        "fffe",
        "<b>x</b>",
        "eda080",
    ]


def test_the_bus_answers_and_relays_switch_during_a_scan(make_board):
    board = make_board({"ch1.low": 1}, scan_ms=60_000)
    with connect(board, b"POST /api/wifi/scan HTTP/1.0\r\n\r\n"):
        board.wait_until(lambda: radio(board)["scans"])
        board.control("pressure 1 0.01")
        board.wait_until(lambda: board.state()["relays"][0])
        assert board.pressures()[1] == pytest.approx(1000, rel=0.01)
        assert "busy" in refusal(client(board).post("/api/wifi/scan", auth=None), 409)


def test_credentials_are_kept_only_once_they_have_worked(board):
    name, key = "Lab's  <net> 😀", ' "key" \\ Büro '
    switch(board, "on", name, key)
    good = {"wifi.ssid": name, "wifi.password": key}
    assert "in range" in try_network(board, {**good, "wifi.ssid": "absent"})
    assert "password was not accepted" in try_network(
        board, {**good, "wifi.password": "not the key"}
    )
    assert board.saved_settings()["wifi.ssid"] == ""
    assert try_network(board, good) is None
    assert good.items() <= board.saved_settings().items()
    assert client(board).get("/api/wifi").json()["address"] == "192.168.1.50"

    switch(board, "on", "neighbour", key)
    assert "security" in try_network(board, {"wifi.ssid": "neighbour"})
    board.wait_until(lambda: radio(board)["station"]["connected"])
    assert radio(board)["station"]["ssid"] == name


def visit(board, interface, address):
    """Ask for the status as a browser on that interface would."""
    url = board.control(f"via {interface} {address}")["url"]
    return httpx.get(url + "/api/status", trust_env=False, timeout=30)


def awaited_address(board):
    return board.wait_until(lambda: client(board).get("/api/wifi").json()["confirm"])["address"]


def test_a_static_address_is_kept_only_once_it_is_reached_and_dhcp_comes_back(make_board):
    board = make_board({"ap.always": False})
    http = client(board)
    switch(board, "on", "plant", "plant key")

    http.put("/api/wifi", json={**PLANT, "wifi.ip": "192.186.1.77"})
    assert awaited_address(board) == "192.186.1.77"
    # A phone on the access point gets there whatever the address, which proves nothing.
    phone = board.control("via ap")["port"]
    with socket.create_connection(("127.0.0.1", phone), timeout=30) as sock:
        sock.sendall(b"GET /api/status HTTP/1.0\r\nHost: 192.186.1.77\r\n\r\n")
        assert read_reply(sock)[0] == 200
    assert radio(board)["ap"]["active"]
    let_pass(board, 181)
    tried = board.wait_until(lambda: http.get("/api/wifi").json()["tried"])
    assert "nobody opened http://192.186.1.77/" in tried["error"]
    assert board.saved_settings()["wifi.ip"] == ""

    for address in ("192.168.2.77", "192.168.1.77"):  # The second corrects the first.
        assert http.put("/api/wifi", json={**PLANT, "wifi.ip": address}).status_code == 200
        assert awaited_address(board) == address
    assert visit(board, "station", awaited_address(board)).status_code == 200
    board.wait_until(lambda: not radio(board)["ap"]["active"])
    assert board.saved_settings()["wifi.ip"] == "192.168.1.77"

    assert try_network(board, {"wifi.ssid": "plant", "wifi.ip": ""}) is None
    assert radio(board)["station"]["ifconfig"][0] == "192.168.1.50"


def test_a_static_address_that_was_saved_untried_keeps_the_access_point_on(make_board):
    board = make_board({"ap.always": False})
    http = client(board)
    switch(board, "on", "plant", "plant key")
    http.patch("/api/config", json={**PLANT, "wifi.ip": "192.168.1.77"})
    board.control("power-cycle")
    board.wait_until(lambda: http.get("/api/wifi").json()["address"])
    let_pass(board, 60)
    state = http.get("/api/wifi").json()
    assert (state["unreached"], state["ap_address"]) == (True, "192.168.4.1")
    visit(board, "station", "192.168.1.77")
    board.wait_until(lambda: not radio(board)["ap"]["active"])
    board.control("power-cycle")
    board.wait_until(lambda: radio(board)["station"]["connected"])
    assert not http.get("/api/wifi").json()["unreached"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"wifi.ssid": "x" * 33},
        {**PLANT, "modbus.id": 2},
        {**PLANT, "wifi.password": "g" * 64},
        *({**PLANT, "wifi.ip": address} for address in ("10.1.2", "127.0.0.1", "192.168.4.1")),
    ],
)
def test_bad_settings_are_refused_before_the_radio_is_touched(board, settings):
    attempts = radio(board)["attempts"]
    assert refusal(client(board).put("/api/wifi", json=settings), 400)
    assert radio(board)["attempts"] == attempts


def test_the_access_point_returns_every_time_the_router_goes(make_board):
    board = make_board({"ap.always": False, "ap.password": "cabinet key"})
    switch(board, "on", "plant", "plant key")
    client(board).patch("/api/config", json=PLANT)
    for _ in range(2):
        board.wait_until(lambda: not radio(board)["ap"]["active"], 40)
        assert radio(board)["station"]["connected"]
        switch(board, "off", "plant")
        board.wait_until(lambda: radio(board)["ap"]["active"])
        assert (radio(board)["ap"]["key"], radio(board)["ap"]["security"]) == ("cabinet key", 3)
        switch(board, "on", "plant", "plant key")
        let_pass(board, 3)
    assert "WiFi network was lost" in client(board).get("/api/events").text


def test_an_absent_network_is_not_sought_while_a_phone_is_joined_or_an_update_arrives(make_board):
    board = make_board()
    http = client(board)

    def attempts_in_three_minutes():
        board.wait_until(lambda: not http.get("/api/wifi").json()["joining"])
        before = radio(board)["attempts"]
        for _ in range(3):
            let_pass(board, 61)
        return radio(board)["attempts"] - before

    board.control("guest on")
    http.patch("/api/config", json=PLANT)
    assert attempts_in_three_minutes() == 0
    state = http.get("/api/wifi").json()
    assert "in range" in state["error"]
    assert state["held_off"]
    with connect(board, head("POST", "/api/update", 100_000)):
        board.wait_until(lambda: http.post("/api/update/check", json={"size": 9}).is_error)
        board.control("guest off")
        assert attempts_in_three_minutes() == 0
    before = radio(board)["attempts"]
    board.wait_until(lambda: radio(board)["attempts"] > before)
