"""Today's commands, against a controller that still runs release 1.0.0."""

import lzma

import pytest

from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, tcp_port
from host_tests.update import make_kept_flash as kept
from vacgauge.http import Device

LOGIN = "--password", kept.PASSWORD


@pytest.fixture(scope="module")
def old(make_module_board):
    flash = lzma.decompress((kept.KEPT / "1.0.0.img.xz").read_bytes())
    board = make_module_board(flash=flash, password=kept.PASSWORD)
    device = Device(board.url, kept.PASSWORD)
    device.send("PATCH", "/api/config", EXTENDED | WRITABLE_TCP | {"unit": "mTorr"})
    board.control("power-cycle")
    return board


@pytest.fixture(params=["--host", "--url"])
def link(request, old):
    where = old.url if request.param == "--url" else f"127.0.0.1:{tcp_port(old)}"
    return request.param, where, "--timeout", 5


def test_read_and_log_show_what_it_has_and_no_more(vacgauge, link):
    reading = vacgauge("read", *link, "--json").json()
    assert set(reading) == {"map", "unit", "channels", "warnings", "errors"}
    assert reading["channels"][1]["pressure"] == pytest.approx(750e3, rel=0.01)
    header, _ = vacgauge("log", *link, "--duration", 0).out.splitlines()
    assert header == "time,unit,pressure_1,status_1,relay_1,pressure_2,status_2,relay_2"


def test_a_limit_in_a_unit_is_sent_in_mbar_and_shown_as_it_snapped(vacgauge, old, link):
    vacgauge("limits", *link, *LOGIN, "--channel", 2, "--low", 1)
    shown = vacgauge("limits", *link, *LOGIN, "--channel", 2, "--low", "100mTorr").out
    assert "low 97.51 mTorr (snapped from 100)" in shown
    assert Device(old.url).get("/api/config")["ch2.low"] == 0.13
    assert (
        "newer than 1.0.0" in vacgauge("limits", *link, *LOGIN, "--relay", 3, "--low", 1).failure()
    )


def test_config_backup_and_restore(vacgauge, old, tmp_path):
    assert vacgauge("backup", old.url, "--out", tmp_path).status == 0
    assert vacgauge("config", old.url, *LOGIN, "ch1.filter_ms=70", "modbus.id=5").status == 0
    assert "ch1.name" in vacgauge("config", old.url, *LOGIN, "ch1.name=Foreline").failure()
    outcome = vacgauge("restore", old.url, next(tmp_path.iterdir()), *LOGIN, "--keep-identity")
    assert outcome.out == f"{old.url}: restored; changed ch1.filter_ms\n"
