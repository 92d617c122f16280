"""What the pages follow: stamps, the clock, pending restarts, names and outputs."""

import pytest

from host_tests.web.support import client, refusal

BOARD_SETTINGS = {
    "ch1.name": 'Fore "line" \\',
    "ch2.gauge": "ikr251",
    "ch2.enable": "off",
    "combined.crossover": 1e-3,
    "pins.relay3": 25,
    "pins.enable2": 26,
    "relay3.low": 5,
}
NOON = 1_800_000_000


@pytest.fixture
def http(board):
    return client(board)


def test_status_and_metrics_tell_names_the_combined_pressure_and_every_wired_output(board, http):
    board.control("pressure 1 0.1")

    def settled():
        status = http.get("/api/status").json()
        arrived = status["combined"]["pressure"] == pytest.approx(0.1, rel=0.01)
        return arrived and status["outputs"]["relay3"] and status

    status = board.wait_until(settled)
    first, second = status["channels"]
    assert (first["name"], first["enabled"]) == ('Fore "line" \\', True)
    off = {"status": "off", "pressure": None, "enabled": False, "why": "by hand"}
    assert off.items() <= second.items()
    assert status["outputs"] == {"relay1": False, "relay2": False, "relay3": True, "enable2": False}
    assert (status["switchings"]["relay3"], status["errors"]) == (1, 0)

    metrics = http.get("/metrics").text.splitlines()
    for line in (
        r'vacgauge_channel_info{channel="1",name="Fore \"line\" \\",gauge="tpr280"} 1',
        'vacgauge_channel_status{channel="2",status="off"} 1',
        'vacgauge_pressure_pascals{channel="2"} NaN',
        'vacgauge_combined_status{status="ok"} 1',
        'vacgauge_output_closed{output="relay3"} 1',
        'vacgauge_output_closings_total{output="relay3"} 1',
        'vacgauge_output_limit_pascals{output="relay3",limit="low"} 500',
    ):
        assert line in metrics


def test_a_restart_is_asked_for_until_the_change_is_undone(http):
    name = http.get("/api/config").json()["wifi.hostname"]
    for hostname, needed in (("rig-7", ["wifi.hostname"]), (name, [])):
        http.patch("/api/config", json={"wifi.hostname": hostname, "unit": "mbar"})
        assert http.get("/api/device").json()["restart_needed"] == needed


def test_a_limit_that_a_new_gauge_cannot_read_is_named_with_the_range(board, http):
    http.patch("/api/config", json={"ch1.gauge": "apg-l", "relay3.low": 1e-5})
    assert http.get("/api/device").json()["out_of_range"] == {}
    http.patch("/api/config", json={"ch1.gauge": "tpr280"})
    found = board.wait_until(lambda: http.get("/api/device").json()["out_of_range"])
    assert found == {"relay3.low": [5e-4, 1000]}


def test_the_first_visitor_gives_the_time_and_only_the_password_corrects_it(board, http):
    for bad in (NOON * 1000, 5, NOON + 0.5, str(NOON), True, None):
        assert "whole seconds" in refusal(http.post("/api/clock", json={"time": bad}), 400)
    assert http.get("/api/status").json()["clock"] is None
    assert http.post("/api/clock", json={"time": NOON}, auth=None).json() == {"time": NOON}
    refusal(http.post("/api/clock", json={"time": NOON + 9999}, auth=None), 401)
    assert http.post("/api/clock", json={"time": NOON + 500}).status_code == 200
    status = http.get("/api/status").json()
    started = http.get("/api/events").json()[-1]
    assert (started["text"], started["time"]) == ("Started", status["clock"] - status["uptime_s"])


def test_the_stamps_follow_a_save_a_log_entry_and_a_restart(board, http):
    def stamp(name):
        return http.get("/api/status").json()[name]

    before = http.get("/api/status").json()
    http.patch("/api/config", json={"ch1.filter_ms": 10})
    assert stamp("revision") != before["revision"]
    board.control("unplug 1")
    board.wait_until(lambda: stamp("errors"))
    assert stamp("events") != before["events"]
    board.control("pressure 1 1000")
    board.wait_until(lambda: not stamp("errors"))
    ends = [entry for entry in http.get("/api/events").json() if entry["ends"] == 17]
    assert [(entry["code"], entry["text"]) for entry in ends] == [(117, "Head 1 fault: ended")]
    board.control("power-cycle")
    assert stamp("boot") != before["boot"]
