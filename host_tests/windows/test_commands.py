"""Every command, installed from the wheel on Windows's Python, against a virtual board."""

import csv

import pytest

from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, tcp_port
from host_tests.support.board import PASSWORD, shipped_bundle
from host_tests.update.devices import client, running
from host_tests.update.runtime_images import full_image
from host_tests.update.sources import quick
from vacgauge import bundle, cli, image

BOARD_SETTINGS = EXTENDED | WRITABLE_TCP
LOGIN = "--password", PASSWORD


@pytest.fixture
def tcp(board):
    return "--host", f"127.0.0.1:{tcp_port(board)}", "--timeout", 5


def test_help_lists_every_command(python, vacgauge):
    assert python("-c", "import sys; print(sys.platform)").out == "win32\n"
    shown = vacgauge("--help").out
    assert all(f" {command.name} " in shown for command in cli.build_app().registered_commands)


def test_sim_says_in_one_line_what_it_needs(vacgauge):
    outcome = vacgauge("sim")
    assert "WSL" in outcome.failure() and outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("command", "word"),
    [("settings", "modbus.id"), ("registers", "slave_id"), ("boards", "diy-s3")],
)
def test_the_listings_print(vacgauge, command, word):
    outcome = vacgauge(command)
    assert outcome.status == 0 and word in outcome.out


def test_the_bundle_is_the_same_bytes(vacgauge, tmp_path):
    assert vacgauge("build", "--out", "bündel.tar").status == 0
    built = (tmp_path / "bündel.tar").read_bytes()
    ours, theirs = bundle.unpack(shipped_bundle()), bundle.unpack(built)
    assert [name for name in ours if ours[name] != theirs.get(name)] == []
    assert built == shipped_bundle()


def test_an_image_boots(vacgauge, make_board, tmp_path):
    (tmp_path / "stock.bin").write_bytes(full_image(build="ESP32_GENERIC-OTA"))
    files = "--runtime", "stock.bin", "--out", "whole.bin"
    assert vacgauge("image", "--board", "diy", *files, "--set", "ch1.name=Ω").status == 0
    board = make_board(flash=(tmp_path / "whole.bin").read_bytes()[-image.OTA_SIZE :])
    assert client(board).get("/api/config")["ch1.name"] == "Ω"


def test_read_limits_log_and_leak_rate_over_modbus_tcp(vacgauge, board, tcp, tmp_path):
    first, _ = vacgauge("read", *tcp, "--json").json()["channels"]
    assert first["pressure"] == pytest.approx(1000, rel=0.005)
    assert "high 120 mbar" in vacgauge("limits", *tcp, "--channel", 1, "--high", 123.4).out
    assert board.saved_settings()["ch1.high"] == 120

    for _ in range(2):
        assert vacgauge("log", *tcp, "--duration", 0, "--out", "run.csv").status == 0
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [row["status_1"] for row in rows] == ["ok", "ok"]

    leak = vacgauge("leak-rate", *tcp, "--duration", 4, "--interval", 0.05, "--json").json()
    assert leak["rise_mbar_per_s"] == pytest.approx(0, abs=2)


def test_scan_and_selftest_through_a_serial_url(vacgauge, board, bridge):
    line = "--port", bridge(board.rs485, 115200), "--baud", 115200, "--timeout", 1
    assert "Found a controller (extended map" in vacgauge("scan", *line).out
    report = vacgauge("selftest", *line, "--polls", 5)
    assert report.status == 0, report.out + report.err


def test_a_port_that_is_not_there_is_named(vacgauge):
    assert "no such port" in vacgauge("read", "--port", "COM99").failure()
    assert "no USB serial port" in vacgauge("flash").failure()


def test_table_config_backup_and_restore(vacgauge, board, tmp_path):
    (tmp_path / "curve.csv").write_bytes(b"volts,mbar\r\n1,0.001\r\n9,1000\r\n")
    assert "2 points" in vacgauge("table", board.url, "curve.csv", "--channel", 2, *LOGIN).out
    assert vacgauge("config", board.url, "ap.ssid=Büro Ω", *LOGIN).status == 0
    assert vacgauge("backup", board.url, "--out", "backups").status == 0
    (file,) = (tmp_path / "backups").iterdir()
    before = board.saved_settings()
    assert vacgauge("config", board.url, "ap.ssid=other", "ch2.gauge=none", *LOGIN).status == 0
    assert vacgauge("restore", board.url, f"backups\\{file.name}", *LOGIN).status == 0
    for key, value in {"ap.ssid": "Büro Ω", "ch2.gauge": "custom"}.items():
        assert board.saved_settings()[key] == before[key] == value


def test_update(vacgauge, make_board, tmp_path):
    board = make_board(bundle=quick("1"))
    (tmp_path / "new.tar").write_bytes(quick("2"))
    assert "version 2 is running" in vacgauge("update", board.url, "new.tar", *LOGIN).out


def test_flash_keeps_the_settings_and_saves_more(vacgauge, make_board, bridge):
    board = make_board({"modbus.id": 9}, bundle=quick("1"))
    outcome = vacgauge("flash", "--port", bridge(board.console, 115200), "--set", "unit=Torr")
    assert outcome.status == 0, outcome.err
    running(board, bundle.describe(shipped_bundle())["version"])
    assert (board.saved_settings()["modbus.id"], board.saved_settings()["unit"]) == (9, "Torr")
    with image.mounted(board.flash) as files:
        assert image.read(files, "/main.py") == image.launcher()
