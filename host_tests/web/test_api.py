"""Readings, settings, tables and calibration over HTTP."""

import json

import pytest

from host_tests.support.board import shipped_bundle
from host_tests.web.support import TABLE, client, refusal
from vacgauge import bundle

BOARD_SETTINGS = {"ch1.filter_ms": 0, "ch2.filter_ms": 0, "wifi.password": "a secret key"}


@pytest.fixture
def http(board):
    http = client(board)
    before = http.get("/api/config").json()
    yield http
    assert http.patch("/api/config", json=before).json() == before


def channel(http, number):
    return http.get("/api/status").json()["channels"][number - 1]


def reads(board, http, number, pressure):
    expected = pytest.approx(pressure, rel=0.01)
    board.wait_until(lambda: channel(http, number)["pressure"] == expected)


def test_status_gives_pressure_in_the_chosen_unit_and_null_on_a_fault(board, http):
    board.control("volts 1 3.5")
    board.control("unplug 2")
    http.patch("/api/config", json={"unit": "Pa"})
    reads(board, http, 1, 1)
    board.wait_until(lambda: channel(http, 2)["status"] == "fault")
    status = http.get("/api/status", auth=None).json()
    first, second = status["channels"]
    assert (status["version"], status["unit"]) == (
        bundle.describe(shipped_bundle())["version"],
        "Pa",
    )
    assert (first["status"], first["relay"]) == ("ok", False)
    assert first["volts"] == pytest.approx(3.5, abs=0.005)
    assert second["pressure"] is None
    assert "Head 2 fault" in [each["text"] for each in http.get("/api/device").json()["problems"]]
    assert "Head 2 fault" in [entry["text"] for entry in http.get("/api/events").json()]


def test_the_trend_holds_one_value_a_second(board, http):
    board.control("volts 1 3.5")
    last = board.wait_until(
        lambda: [v for v in http.get("/api/channels/1/trend").json()[-1:] if v and v < 0]
    )
    assert last == [pytest.approx(-2000, abs=10)]


def test_nothing_readable_holds_a_secret(http):
    assert not {"password", "ap.password", "wifi.password"} & set(http.get("/api/config").json())
    for path in ("config", "device", "wifi", "backup", "events", "session"):
        text = http.get(f"/api/{path}").text
        assert "a secret key" not in text
        assert "sha256" not in text


def test_a_change_answers_with_the_snapped_limit(http):
    assert http.patch("/api/config", json={"ch1.high": 123.4}).json()["ch1.high"] == 120


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("modbus.id", 248),
        ("modbus.id", "7"),
        ("modbus.id", True),
        ("modbus.baud", 14400),
        ("unit", ["Pa"]),
        ("ch1.low", {"mbar": 1}),
        ("ch1.gauge", None),
        ("ap.ssid", "ü" * 16 + "x"),
        ("password", "sha256$1$a$b"),
        ("ch1.table", "../settings"),
        ("no.such.key", 1),
    ],
)
def test_one_bad_value_is_named_and_keeps_the_good_one_out_too(http, key, value):
    response = http.patch("/api/config", json={"ch2.filter_ms": 1234, key: value})
    assert key in refusal(response, 400)
    assert response.json()["key"] == key
    assert http.get("/api/config").json()["ch2.filter_ms"] == 0


@pytest.mark.parametrize("body", [b"", b"{", b"\xff", b"[1]", b"a=%zz", b'{"ch1.low":1e999}'])
@pytest.mark.parametrize("route", ["PATCH /api/config", "POST /api/session", "PUT /api/wifi"])
def test_a_body_that_is_not_a_json_object_is_refused(http, route, body):
    assert refusal(http.request(*route.split(), content=body), 400)


@pytest.mark.parametrize("name", ["Lab's  net", "<b>x</b>", 'a"b\\', "Büro 😀", "ü" * 16])
@pytest.mark.parametrize("escaped", [True, False])
def test_a_name_arrives_byte_for_byte(board, http, name, escaped):
    http.patch("/api/config", content=json.dumps({"ap.ssid": name}, ensure_ascii=escaped))
    assert http.get("/api/config").json()["ap.ssid"] == name
    assert board.saved_settings()["ap.ssid"] == name


def test_a_table_is_previewed_without_saving_then_used_and_downloaded(board, http):
    path = "/api/channels/2/table"
    assert http.post(path + "/preview", content=TABLE).json()["range"] == [0.001, 1000]
    assert channel(http, 2)["gauge"] == "tpr280"
    assert "Line 3" in refusal(http.put(path, content=TABLE.replace(b"3.0", b"3.O")), 400)
    points = http.put(path, content=TABLE).json()["points"]
    assert channel(http, 2)["gauge"] == "custom"
    board.control("volts 2 6.0")
    reads(board, http, 2, 10)
    assert http.post(path + "/preview", content=http.get(path).content).json()["points"] == points
    assert "1.2\r\n" in http.get(path + "/rows").text


def test_a_calibration_is_applied_and_an_implausible_one_is_refused(board, http):
    def calibrate(**fields):
        return http.post("/api/channels/1/calibration", json=fields)

    board.control("volts 1 5.55")
    reads(board, http, 1, 1.122)
    assert calibrate(action="reference", mbar=1).status_code == 200
    reads(board, http, 1, 1)
    assert "expected" in refusal(calibrate(action="maximum"), 409)
    for bad in ({}, {"action": 5}, {"action": "reference"}, {"action": "reference", "mbar": "1"}):
        assert refusal(calibrate(**bad), 400)
    reads(board, http, 1, 1)
    assert calibrate(action="factory").status_code == 200
    reads(board, http, 1, 1.122)


def test_damaged_settings_are_a_visible_problem(make_board):
    board = make_board(password=None, files={"/data/settings": b"vacgauge-settings 1 0000"})
    problems = client(board).get("/api/device").json()["problems"]
    assert ["damaged" in problem["text"] for problem in problems] == [True]
