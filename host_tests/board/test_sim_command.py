"""`vacgauge sim`, as a user runs it."""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import typer

from host_tests.support.board import Board, wait_until
from host_tests.support.programs import require
from vacgauge import image
from vacgauge.commands.sim import command as sim_command
from vacgauge.errors import UserError
from vacgauge.http import Device
from vacgauge.runtime import micropython
from vacgauge.sim.ports import is_free

SIM = [sys.executable, "-m", "vacgauge", "sim"]


@contextmanager
def sim(folder, *arguments, banner_lines=4):
    command = [*SIM, "--dir", folder, "--port", "0", "--no-chip-time", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.banner = "".join(process.stdout.readline() for _ in range(banner_lines))
            assert process.banner.startswith("ready")
            process.folder = folder
            process.shown = dict(re.findall(r"^  (\w+) +(.*)", process.banner, re.MULTILINE))
            yield process
        finally:
            process.terminate()


def control(folder, *lines):
    with socket.socket(socket.AF_UNIX) as client:
        client.settimeout(30)
        client.connect(str(folder / "control"))
        client.sendall(b"".join(line + b"\n" for line in lines))
        with client.makefile() as replies:
            return [json.loads(replies.readline()) for _ in lines]


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    with sim(tmp_path_factory.mktemp("sim") / "a b", "--watch", "--set", "ch1.low=1") as process:
        yield process


def test_the_watch_shows_both_pressures_falling_and_a_relay_closing(watched):
    rows = [watched.stdout.readline()]
    control(watched.folder, b"skip 10")
    while "relay closed" not in rows[-1]:
        assert len(rows) < 40, rows
        rows.append(watched.stdout.readline())
    first, last = ([float(p) for p in re.findall(r"(\S+) mbar", rows[i])] for i in (0, -1))
    assert "relay closed" not in rows[0]
    assert last[0] < first[0]
    assert last[1] < first[1]


def test_the_printed_mbpoll_line_works_beside_the_watch(watched):
    require("mbpoll")
    for _ in range(10):
        command = [*shlex.split(watched.shown["Modbus"]), "-1", "-o", "5"]
        output = subprocess.run(command, capture_output=True, text=True, timeout=30).stdout
        assert len(re.findall(r"\[300[02]\]:\s+\d", output)) == 2, output


def test_the_printed_address_and_password_open_the_device(watched):
    device = Device(watched.shown["Pages"], watched.shown["Password"])
    device.send("PATCH", "/api/config", {"ch2.low": 5})
    assert device.get("/api/config")["ch2.low"] == 5


def test_a_bad_control_line_gets_an_error_and_the_next_one_works(watched):
    bad = [b"", b"fly", b"volts 3 1", b"volts 1", b"volts 1 nan", b"pressure 1 -1", b"\xff '"]
    bad += [b"cut-after 1.5", b"state 1", b"_head 1", b"button inf"]
    *errors, state = control(watched.folder, *bad, b"state")
    assert all(list(reply) == ["error"] for reply in errors)
    assert errors[2] == {"error": "usage: volts 1|2 VOLTS"}
    assert watched.shown["Pages"].endswith(f":{state['ports']['80']}")
    assert "at most" in control(watched.folder, b"x" * 5000)[0]["error"]


def test_a_second_board_is_kept_out_of_a_folder_and_a_port_in_use(watched, tmp_path):
    port = watched.shown["Pages"].rpartition(":")[2]
    for arguments, cause in [
        (["--dir", watched.folder, "--set", "unit=Pa"], "another virtual board"),
        (["--dir", tmp_path / "new", "--port", port], f"cannot use port {port}"),
        (["--dir", tmp_path / "new", "--set", "ch1.gauge=custom"], "ch1.gauge"),
    ]:
        result = subprocess.run([*SIM, *arguments], capture_output=True, text=True, timeout=60)
        assert result.returncode == 1
        assert cause in result.stderr
        assert result.stderr.count("\n") == 1
    assert not (tmp_path / "new").exists()
    assert image.read_settings(watched.folder / "flash.img")["unit"] == "mbar"


def test_a_used_folder_keeps_its_settings_and_either_signal_ends_cleanly(tmp_path):
    Board(tmp_path)  # Its image spares the command a build.
    for ending, arguments in [
        (signal.SIGINT, ["--set", "unit=Pa", "--password", "first-password"]),
        (signal.SIGTERM, ["--set", "modbus.id=7"]),
    ]:
        with sim(tmp_path, "--still", *arguments) as process:
            device = Device(process.shown["Pages"], "first-password")
            device.send("PATCH", "/api/config", {"ch1.filter_ms": 0})
            assert device.get("/api/status")["channels"][0]["pressure"] == pytest.approx(1e5)
            process.send_signal(ending)
            assert process.wait(30) == 0
        assert not {"rs485", "console", "control"} & set(os.listdir(tmp_path))
    assert "-a 7 " in process.shown["Modbus"]


def test_the_interpreter_does_not_outlive_a_killed_supervisor(tmp_path):
    Board(tmp_path)
    with sim(tmp_path) as process:
        port = int(process.shown["Pages"].rpartition(":")[2])
        process.kill()
        wait_until(lambda: is_free(port))


def test_a_folder_remembers_its_board(tmp_path):
    for arguments in (["--blank", "--board", "kincony-co16"], []):
        with sim(tmp_path, *arguments, banner_lines=2):
            assert control(tmp_path, b"state")[0]["board"] == "kincony-co16"


@pytest.mark.parametrize(
    ("platform", "arguments", "cause"),
    [
        ("win32", [], "needs Linux: on Windows use WSL 2, on macOS a virtual machine"),
        ("darwin", [], "needs Linux"),
        ("linux", ["--board", "co16"], "no virtual board 'co16'; these are: diy, "),
        ("linux", ["--psram"], "diy runs ESP32_GENERIC, which uses no PSRAM"),
    ],
)
def test_what_cannot_run_is_refused_in_one_line(monkeypatch, platform, arguments, cause):
    app = typer.Typer()
    app.command()(sim_command)
    monkeypatch.setattr("vacgauge.commands.sim.sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    with pytest.raises(UserError, match=cause):
        app(arguments, standalone_mode=False)


def test_micropython_may_name_another_interpreter_but_not_a_missing_one(monkeypatch, make_board):
    monkeypatch.setenv("MICROPYTHON", "/no/such/program")
    with pytest.raises(UserError, match="MICROPYTHON names /no/such/program"):
        micropython()
    monkeypatch.setenv("MICROPYTHON", "false")
    with pytest.raises(UserError, match="false ended with status 1"):
        make_board(blank=True)


def test_a_board_whose_firmware_keeps_resetting_stays_on_for_its_console(make_board):
    board = make_board(script="import machine; machine.reset()", serves=True, wait=False)
    assert board.wait() is False
    with pytest.raises(UserError, match="the firmware does not come up"):
        board.control("power-cycle")
    board.control("power off")
    with pytest.raises(UserError, match="the power is off"):
        board.control("wait")
