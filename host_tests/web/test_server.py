"""Whatever a client sends or fails to send, the server answers the next one."""

import select
import socket
import struct
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import ANY

import pytest

from host_tests.web.support import TABLE, client, connect, head, read_reply, refusal

BOARD_SETTINGS = {"modbus.baud": 115200, "ch1.low": 1, "ch1.high": 5, "ch1.filter_ms": 0}
PAGES = ["/", "/system", "/wifi", "/update"]
LISTENERS = 2  # web and DNS


@pytest.fixture
def http(board):
    with client(board) as http:
        yield http
    board.wait_until(lambda: board.state()["sockets"] == LISTENERS)
    assert "Traceback" not in board.log()


@pytest.mark.parametrize("path", PAGES)
def test_a_page_is_sent_once_and_then_revalidated_by_build(http, path):
    page = http.get(path)
    assert page.headers["Content-Type"] == "text/html; charset=UTF-8"
    assert page.text.startswith("<!doctype html>")
    assert page.headers["Cache-Control"] == "no-cache"
    assert page.headers["ETag"] == '"{build}"'.format(**http.get("/api/status").json())
    assert http.get(path, headers={"If-None-Match": page.headers["ETag"]}).status_code == 304
    assert http.get(path, headers={"If-None-Match": '"older"'}).status_code == 200


def test_a_query_is_ignored_however_malformed(board, http):
    assert read_reply(connect(board, b"GET /api/status?a=%zz&?%ff HTTP/1.1\r\n\r\n"))[0] == 200


def test_a_headers_name_may_come_in_any_case(board, http):
    request = head("PATCH", "/api/config", 12) + b'{"unit":"x"}'
    request = request.replace(b"Authorization", b"AUTHORIZATION").replace(
        b"Content-L", b"content-l"
    )
    assert read_reply(connect(board, request))[1]["key"] == "unit"
    assert read_reply(connect(board, b"GET /api/status HTTP/1.1\r\nhOsT:a.b\r\n\r\n"))[0] == 403


def test_head_gives_the_length_without_the_body(http):
    response = http.head("/style.css")
    assert int(response.headers["Content-Length"]) > 1000
    assert response.content == b""


@pytest.mark.parametrize(
    ("request_bytes", "status"),
    [
        (b"nonsense\r\n\r\n", 400),
        (b"\r\n\r\n", 400),
        (b"\xff\xfe / HTTP/1.1\r\n\r\n", 400),
        (b"GET / HTTP\r\n\r\n", 400),
        (b"GET / HTTP/1.1\r\nno colon\r\n\r\n", 400),
        (b"GET open HTTP/1.1\r\n\r\n", 404),
        (b"GET /../data/settings HTTP/1.1\r\n\r\n", 404),
        (b"GET /styleXcss HTTP/1.1\r\n\r\n", 404),
        (b"GET /api/channels/3/table HTTP/1.1\r\n\r\n", 404),
        (b"GET /api/channels/N/table HTTP/1.1\r\n\r\n", 404),
        (b"GET /api/restart HTTP/1.1\r\n\r\n", 405),
        (b"POST /api/status HTTP/1.1\r\n\r\n", 404),
        (head("PATCH", "/api/config", -1), 400),
        (head("PATCH", "/api/config", "many"), 400),
        (head("PATCH", "/api/config", 10**30), 413),
        (head("PATCH", "/api/config", 100_000) + b" " * 100_000, 413),
        (head("PUT", "/api/channels/1/table", 10**7), 413),
        (b"PATCH /api/config HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n", 411),
        (b"GET /" + b"a" * 60_000, 431),
        (b"GET / HTTP/1.1\r\n" + b"".join(b"h%d:1\r\n" % n for n in range(400)) + b"\r\n", 431),
        (b"GET / HTTP/1.1\r\nCookie: " + b"a;" * 500 + b"\r\n\r\n", 431),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_request_is_refused_in_words(board, http, request_bytes, status):
    got, reply = read_reply(connect(board, request_bytes))
    assert got == status
    assert reply["error"]


def test_an_early_refusal_reaches_a_client_that_sends_everything_first(http):
    assert "password" in refusal(http.post("/api/update", content=bytes(1_500_000), auth=None), 401)


def test_a_request_cut_off_in_its_head_or_body_changes_nothing(board, http):
    for part in (head("POST", "/api/restart", 0)[:-2], head("PATCH", "/api/config", 30) + b"{}"):
        sock = connect(board, part)
        sock.shutdown(socket.SHUT_WR)
        assert (read_reply(sock) or [400])[0] == 400
    assert http.get("/api/status").status_code == 200
    assert board.state()["boots"] == 1


def test_idle_sockets_give_way_and_a_silent_upload_is_dropped(board, http):
    path = "/api/channels/2/table"
    upload = connect(board, head("PUT", path, len(TABLE)) + TABLE[:15])
    openings = [b"", b"GET /api/sta", b"POST /api/session HTTP/1.1\r\nContent-Length: 50\r\n\r\n{"]
    idle = [connect(board, opening) for opening in openings * 3]
    assert http.get("/api/status").status_code == 200
    assert [read_reply(sock) for sock in idle] == [None] * len(idle)
    assert read_reply(upload) is None
    assert http.put(path, content=TABLE).status_code == 200


def test_a_second_upload_is_refused_and_a_broken_one_can_be_repeated(board, http):
    path = "/api/channels/2/table"
    first = connect(board, head("PUT", path, len(TABLE)) + TABLE[:15])
    assert "another upload" in refusal(http.put(path, content=TABLE), 409)
    first.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    first.close()  # with a reset
    board.wait_until(lambda: http.put(path, content=TABLE).status_code == 200)


@pytest.mark.parametrize("path", ["/generate_204", "/hotspot-detect.html", "/"])
def test_a_phones_portal_probe_is_sent_to_the_access_points_address(http, path):
    response = http.get(path, headers={"Host": "portal-check.example"})
    assert (response.status_code, response.headers["Location"]) == (302, "http://192.168.4.1/")
    assert 'href="http://192.168.4.1/"' in response.text


def test_the_api_answers_only_to_addresses_and_the_devices_own_names(http):
    name = http.get("/api/config").json()["wifi.hostname"]
    http.patch("/api/config", json={"wifi.hostname": "Rig-7"})
    for host in ("192.168.4.1", "localhost:80", "[::1]:80", name, f"{name}.local", "RIG-7.lan"):
        assert http.get("/api/config", headers={"Host": host}).status_code == 200
    for host in ("other.example", f"{name}.example", "192.168.4.1.example", "localhost.example"):
        assert "Host" in refusal(http.get("/api/config", headers={"Host": host}), 403)
        assert "Host" in refusal(http.patch("/api/config", json={}, headers={"Host": host}), 403)


def test_a_sites_own_names_can_be_let_through(http):
    http.patch("/api/config", json={"web.names": "Gauge.plant.example rig"})
    for host, status in (("gauge.plant.example:80", 200), ("RIG", 200), ("plant.example", 403)):
        assert http.get("/api/config", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("path", ["/api/status", "/api/config", "/api/none", "/metrics"])
def test_nothing_but_a_page_may_be_stored(http, path):
    assert http.get(path).headers["Cache-Control"] == "no-store"


def test_a_request_that_cannot_have_its_turn_is_told_so_and_the_status_needs_none(board, http):
    upload = connect(board, head("PUT", "/api/channels/2/table", 30_000) + b"#")
    board.wait_until(lambda: http.put("/api/backup").status_code == 409)
    waiting = connect(board, b"GET /api/config HTTP/1.0\r\n\r\n")

    def answered():
        upload.sendall(b"#")
        assert http.get("/api/status").status_code == 200
        board.control("skip 1")
        return select.select([waiting], [], [], 0)[0]

    board.wait_until(answered, 60)
    assert read_reply(waiting) == (503, {"error": ANY})
    upload.close()
    assert http.get("/api/config").status_code == 200


def test_eight_hammering_clients_cost_no_poll_and_no_relay_switch(board, http):
    stop = threading.Event()

    def hammer(_):
        statuses = []
        with client(board) as own:
            while not stop.is_set():
                for path in (*PAGES, "/common.js", "/api/status", "/api/backup"):
                    statuses.append(own.get(path).status_code)
        return set(statuses)

    master = board.modbus()
    with ThreadPoolExecutor(8) as pool:
        results = pool.map(hammer, range(8))
        try:
            for mbar, closed in [(0.1, True), (100, False)] * 2:
                board.control(f"pressure 1 {mbar}")
                for _ in range(25):
                    assert not master.read_holding_registers(3000, count=4).isError()
                board.wait_until(lambda closed=closed: board.state()["relays"][0] == closed)
        finally:
            stop.set()
        assert list(results) == [{200}] * 8
