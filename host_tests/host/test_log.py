import csv
import json
import math
import signal
import subprocess
import sys
from datetime import datetime, timedelta, timezone
from itertools import groupby

import pytest

from host_tests.modbus.master import EXTENDED, serial_options, tcp_port
from vacgauge.client import plot
from vacgauge.client.reading import Channel, Reading

BOARD_SETTINGS = EXTENDED | {"modbus.tcp": True}


def rows(path):
    text = path.read_text() if path.exists() else ""
    return list(csv.DictReader(text[: text.rfind("\n") + 1].splitlines()))


@pytest.mark.parametrize("link", ["serial", "tcp"])
def test_a_log_waits_marks_a_gap_and_loses_no_row_on_ctrl_c(board, tmp_path, link):
    out = tmp_path / "run.csv"
    where = ("--host", f"127.0.0.1:{tcp_port(board)}") if link == "tcp" else serial_options(board)
    options = *where, "--out", out, "--interval", 0.05, "--timeout", 1
    command = [sys.executable, "-m", "vacgauge", "log", *map(str, options)]
    board.control("power off")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as log:
        try:
            board.wait_until(lambda: rows(out))
            board.control("power on")
            board.wait_until(lambda: rows(out)[-1]["pressure_1"])
            board.control("power off")
            board.wait_until(lambda: rows(out)[-1]["status_1"] == "lost")
            board.control("power on")
            board.wait_until(lambda: rows(out)[-1]["pressure_1"])
            seen = rows(out)
        finally:
            log.send_signal(signal.SIGINT)
        assert log.wait(20) == 0
        assert "answers again" in log.stderr.read()

    logged = rows(out)
    assert logged[: len(seen)] == seen and out.read_text().endswith("\n")
    runs = [lost for lost, _ in groupby(row["status_1"] == "lost" for row in logged)]
    assert runs[:4] == [True, False, True, False]
    assert not any(row["pressure_1"] for row in logged if row["status_1"] == "lost")
    assert seen[-1]["unit"] == "mbar"
    assert float(seen[-1]["pressure_1"]) == pytest.approx(1000, 0.005)
    times = [datetime.fromisoformat(row["time"]) for row in logged]
    assert times == sorted(times) and times[0].tzinfo


def test_a_log_that_never_gets_an_answer_fails(vacgauge, stand_in, tmp_path):
    once = "log", "--duration", 0, "--timeout", 0.05
    assert "nothing was recorded" in vacgauge(*once, "--port", stand_in(lambda _: b"")).failure()
    out = tmp_path / "run.csv"
    assert "no such port" in vacgauge("log", "--port", tmp_path / "none", "--out", out).failure()
    assert not out.exists()


def test_an_earlier_log_is_continued_and_another_file_is_left_alone(vacgauge, board, tmp_path):
    out, notes = tmp_path / "run.csv", tmp_path / "notes.txt"
    notes.write_text("mine")
    once = "log", *serial_options(board), "--duration", 0
    vacgauge(*once, "--out", out)
    out.write_text(out.read_text().rstrip("\n"))
    vacgauge(*once, "--out", out)
    assert [row["unit"] for row in rows(out)] == ["mbar", "mbar"]
    assert "not a log" in vacgauge(*once, "--out", notes).failure()
    assert notes.read_text() == "mine"


def test_the_classic_maps_unit_is_logged_as_unknown_unless_it_is_given(vacgauge, make_board):
    once = "log", *serial_options(make_board()), "--duration", 0, "--json"
    outcome = vacgauge(*once)
    assert json.loads(outcome.out)["unit"] == "unknown" and "--unit" in outcome.err
    assert vacgauge(*once, "--unit", "mbar").json()["unit"] == "mbar"


def test_the_run_is_drawn(vacgauge, board, tmp_path):
    picture = tmp_path / "run.svg"
    options = "--interval", 0.05, "--duration", 0.2, "--plot", picture
    assert vacgauge("log", *serial_options(board), *options).status == 0
    assert "Pressure (mbar)" in picture.read_text()


def test_a_long_plot_is_thinned_but_keeps_its_gaps_and_one_unit(tmp_path, monkeypatch):
    monkeypatch.setattr(plot, "MOST_POINTS", 20)
    picture, start = plot.Plot(tmp_path / "run.png"), datetime(2026, 1, 1, tzinfo=timezone.utc)
    picture.add(start, None)
    for second in range(1, 200):
        unit, pressure = ("mbar", 2.0) if second < 100 else ("Pa", 200.0)
        reading = Reading("extended", unit, [Channel(pressure, "ok"), Channel(None, "fault")])
        picture.add(start + timedelta(seconds=second), None if second == 51 else reading)
    (axes,) = picture.figure().axes
    curve = list(axes.lines[0].get_ydata())
    assert axes.get_yscale() == "log" and len(curve) < 20
    assert [value for value in curve if not math.isnan(value)] == [2.0] * (len(curve) - 2)


def test_a_missing_extra_is_named_before_the_run(vacgauge, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    outcome = vacgauge("log", "--port", tmp_path / "port", "--plot", tmp_path / "run.png")
    assert "pip install matplotlib" in outcome.failure()
