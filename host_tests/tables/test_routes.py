"""Uploads, downloads and the history, over HTTP on the virtual board."""

import csv

import pytest
from pytest import approx

from host_tests.web.support import client, let_pass, refusal
from vacgauge import image

LINEAR = b"volts,mbar\n0.5,100\n4.5,1100\n"
NOON = 1_800_014_400  # 2027-01-15T12:00:00Z


@pytest.fixture
def http(board):
    with client(board) as http:
        yield http


def wait_for_reading(board, http, mbar):
    def reading():
        return http.get("/api/status").json()["channels"][0]["pressure"]

    board.wait_until(lambda: reading() == approx(mbar, rel=3e-3))


def test_a_linear_table_stays_linear_through_a_restart_and_a_download(board, http):
    reply = http.put("/api/channels/1/table", content=LINEAR).json()
    assert (reply["interpolation"], reply["points"]) == ("linear", [[0.5, 100], [4.5, 1100]])
    board.control("volts 1 2.5")
    board.control("power-cycle")
    wait_for_reading(board, http, 600)
    download = http.get("/api/channels/1/table").text
    assert "# interpolation: linear" in download
    assert "2.500000,600\r\n" in http.get("/api/channels/1/table/rows").text
    assert http.put("/api/channels/1/table/log", content=download).json()["interpolation"] == "log"
    wait_for_reading(board, http, 331.7)


def test_a_preview_and_a_refused_upload_leave_nothing_behind(board, http):
    def stored():
        with image.mounted(board.flash) as filesystem:
            return sorted(filesystem.listdir("/data")), http.get("/api/channels/2/table").text

    before = stored()
    long = "".join(f"{1 + n / 50:.2f},{n * n + 1}\n" for n in range(90))
    preview = http.post("/api/channels/2/table/preview/linear", content=long).json()
    assert (preview["count"], preview["interpolation"]) == (90, "linear")
    assert "Line 91" in refusal(http.put("/api/channels/2/table", content=long + "1,1"), 400)
    assert stored() == before


def test_a_damaged_table_is_left_out_of_a_backup_and_mended_by_the_same_upload(board, http):
    http.put("/api/channels/1/table", content=LINEAR).raise_for_status()
    board.control("volts 1 2.5")
    name = board.saved_settings()["ch1.table"]
    board.control("power off")
    with image.mounted(board.flash) as filesystem:
        image.write(filesystem, "/data/" + name, bytes(16))
    board.control("power on")
    board.control("wait")
    assert "damaged" in refusal(http.get("/api/channels/1/table"), 404)
    assert 'ch1.gauge = "none"' in http.get("/api/backup").text
    http.put("/api/channels/1/table", content=LINEAR).raise_for_status()
    wait_for_reading(board, http, 600)


def test_a_channel_without_a_gauge_has_no_table(http):
    http.patch("/api/config", json={"ch2.gauge": "none"}).raise_for_status()
    assert "no gauge" in refusal(http.get("/api/channels/2/table"), 404)


def test_the_history_keeps_a_burst_and_its_time_through_a_power_cut(board, http):
    def rows(path="/api/history"):
        return list(csv.DictReader(http.get(path).text.splitlines()))

    http.patch("/api/config", json={"ch1.gauge": "tpr280", "ch2.gauge": "none"}).raise_for_status()
    board.control("volts 1 2.5")
    board.control("power-cycle")
    wait_for_reading(board, http, 0.001)
    http.post("/api/clock", json={"time": NOON}).raise_for_status()
    for volts, mbar in ((7.5, 100), (2.5, 0.001)):
        board.control(f"volts 1 {volts}")
        wait_for_reading(board, http, mbar)
    let_pass(board, 62)
    board.wait_until(lambda: len({row["uptime_s"] for row in rows() if row["time_utc"]}) > 1)
    trend = http.get("/api/channels/1/trend").json()
    assert (len(trend) > 60, trend[-1]) == (True, approx(-3000, abs=2))
    board.control("power-cycle")

    kept = rows()
    burst, now = next(row for row in kept if row["time_utc"]), kept[-1]
    assert (burst["time_utc"][:15], burst["clock"]) == ("2027-01-15T12:0", "set")
    extremes = float(burst["ch1_min_mbar"]), float(burst["ch1_max_mbar"])
    assert extremes == approx((0.001, 100), rel=0.01)
    assert burst["ch2_max_mbar"] == burst["combined_max_mbar"] == ""
    assert (now["clock"], int(now["start"])) == ("not set", int(burst["start"]) + 1)
    for span in ("hour", "day", "all"):
        assert burst["ch1_max_mbar"] in [
            row["ch1_max_mbar"] for row in rows(f"/api/history/{span}")
        ]
