"""read, limits and log on a chamber with names, a cold cathode that is off, and a third relay."""

import csv

import pytest

from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, tcp_port
from host_tests.support.board import PASSWORD
from vacgauge.http import Device

BOARD_SETTINGS = EXTENDED | WRITABLE_TCP
BOARD_SETTINGS |= {"unit": "mTorr", "modbus.order": "CDAB", "combined.crossover": 3e-3}
BOARD_SETTINGS |= {"ch1.name": "Vorvakuum ü", "ch2.name": "=1+1", "pins.relay3": 25}
BOARD_SETTINGS |= {"ch2.gauge": "ikr251", "ch2.enable": "off", "pins.enable2": 26}


@pytest.fixture(params=["--host", "--url"])
def link(request, board, monkeypatch):
    monkeypatch.setenv("VACGAUGE_PASSWORD", PASSWORD)
    board.control("pressure 1 1")
    board.wait_until(lambda: Device(board.url).get("/api/status")["channels"][0]["pressure"] < 760)
    where = board.url if request.param == "--url" else f"127.0.0.1:{tcp_port(board)}"
    return request.param, where, "--timeout", 5


def test_read_names_the_channels_and_shows_the_combined_pressure(vacgauge, link):
    first, second, combined, outputs = vacgauge("read", *link).out.splitlines()
    assert first.startswith("Channel 1 (Vorvakuum ü): 7")
    assert second.startswith("Channel 2 (=1+1): switched off")
    assert float(combined.split()[1]) == pytest.approx(750, rel=0.01) and "mTorr" in combined
    assert outputs == "Outputs: relay3 released, enable2 released"


def test_a_new_log_has_their_columns_and_an_old_one_keeps_its_own(vacgauge, link, tmp_path):
    (row,) = csv.DictReader(vacgauge("log", *link, "--duration", 0).out.splitlines())
    assert float(row["pressure_combined"]) == pytest.approx(750, rel=0.01)
    assert (row["pressure_2"], row["status_2"], row["relay3"]) == ("", "off", "0")
    assert (row["name_1"], row["name_2"]) == ("Vorvakuum ü", "'=1+1")

    old = tmp_path / "old.csv"
    old.write_text("time,unit,pressure_1,status_1,relay_1,pressure_2,status_2,relay_2\n")
    outcome = vacgauge("log", *link, "--duration", 0, "--out", old)
    assert "no column for pressure_combined" in outcome.err
    assert [line.count(",") for line in old.read_text().splitlines()] == [7, 7]


@pytest.mark.parametrize(("relay", "key"), [(1, "ch1"), (3, "relay3")])
def test_limits_snap_in_the_unit_that_they_are_typed_in(vacgauge, board, link, relay, key):
    change = "limits", *link, "--relay", relay
    shown = vacgauge(*change, "--unit", "mTorr", "--high", 1234, "--low", 100).out
    assert ": high 1200 mTorr (snapped from 1234), low 100 mTorr\n" in shown
    assert board.saved_settings()[f"{key}.low"] == pytest.approx(0.133322, rel=1e-5)

    assert "same unit" in vacgauge(*change, "--high", 5, "--low", "1Torr").failure()
    held = vacgauge(*change, "--high", "none", "--low", 0.123, "--json").json()["limits"]
    assert (held[f"high_limit_{relay}"], held[f"low_limit_{relay}"]) == (None, 0.12)
    assert "low_limit_4" not in held
