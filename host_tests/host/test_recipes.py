"""The manual's recipes, taken from the page, with only port and address filled in."""

import math
import re
import shlex
import urllib.request

import pytest
import yaml

from host_tests.host.recipes import PAGE, recipe, run
from host_tests.modbus.master import Master, hold_volts, tcp_client, tcp_port
from host_tests.support.programs import require

BOARD_SETTINGS = {"modbus.map": "extended", "modbus.tcp": True, "ch1.filter_ms": 0}


@pytest.fixture(scope="module", autouse=True)
def channel_1_at_100_mbar(board):
    with board.modbus() as client:
        hold_volts(board, Master(client), 1, 7.5)


def test_the_mbpoll_lines_read_and_write_over_rtu_and_tcp(board):
    require("mbpoll")
    lines = recipe("mbpoll").replace("/dev/ttyUSB0", str(board.rs485))
    lines = lines.replace("192.168.4.1", "127.0.0.1").replace("-p 502", f"-p {tcp_port(board)}")
    commands = filter(None, (shlex.split(line, comments=True) for line in lines.splitlines()))
    rtu, _, statuses, tcp = (
        [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", run(*command), re.MULTILINE)]
        for command in commands
    )
    assert rtu == pytest.approx([100, 1000], rel=0.005) and tcp == pytest.approx(rtu, rel=0.005)
    assert statuses == [0, 0, 0]
    assert (board.saved_settings()["ch1.high"], board.saved_settings()["ch1.low"]) == (5, 1)


def test_the_pymodbus_script_runs(board, capsys):
    exec(recipe("pymodbus").replace("/dev/ttyUSB0", str(board.rs485)), {})
    limits, pressure = capsys.readouterr().out.splitlines()
    assert limits == "limits: [120.0, 10.0]"
    assert float(pressure.split()[2]) == pytest.approx(100, rel=0.005)


def test_the_python_script_runs(board, capsys):
    script = recipe("Python").replace("192.168.4.1", board.url)
    exec(script.replace("PASSWORD", board.password), {})
    status, pressure, unit = capsys.readouterr().out.splitlines()[0].split()
    assert (status, float(pressure), unit) == ("ok", pytest.approx(100, rel=0.005), "mbar")
    assert board.saved_settings()["ch1.low"] == pytest.approx(0.1333, rel=0.001)


def test_the_home_assistant_sensors_name_the_right_registers(board):
    (hub,) = yaml.safe_load(recipe("Home Assistant"))["modbus"]
    values = []
    with tcp_client(board) as client:
        for sensor in hub["sensors"]:
            kind = client.DATATYPE[sensor["data_type"].upper()]
            words = Master(client, sensor["slave"]).read(sensor["address"], kind.value[1])
            values.append(client.convert_from_registers(words, kind))
    assert values == [pytest.approx(100, rel=0.005), 0]
    assert all(sensor["scan_interval"] >= 5 for sensor in hub["sensors"])
    assert round(1.23e-11, hub["sensors"][0]["precision"]) == 1.23e-11


def test_the_prometheus_job_is_valid(tmp_path):
    (tmp_path / "prometheus.yml").write_text(recipe("Prometheus"))
    assert "SUCCESS" in run(require("promtool"), "check", "config", tmp_path / "prometheus.yml")


def scrape(board):
    with urllib.request.urlopen(board.url + "/metrics", timeout=20) as reply:
        assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
        return reply.read().decode()


def samples(board):
    lines = (line.rsplit(" ", 1) for line in scrape(board).splitlines() if line[0] != "#")
    return {name.removeprefix("vacgauge_"): float(value) for name, value in lines}


def test_promtool_accepts_the_metrics(board):
    assert run(require("promtool"), "check", "metrics", input=scrape(board)) == ""


def test_metrics_follow_the_heads_and_the_bus_and_are_all_in_the_manual(board):
    before = samples(board)
    board.pressures()
    board.control("unplug 2")
    board.wait_until(lambda: samples(board)["active_errors"] == 1)
    now = samples(board)
    board.control("pressure 2 1000")
    assert now['pressure_pascals{channel="1"}'] == pytest.approx(10_000, rel=0.005)
    assert math.isnan(now['pressure_pascals{channel="2"}'])
    assert now['channel_status{channel="1",status="ok"}'] == 1
    assert now['channel_status{channel="2",status="fault"}'] == 1
    assert now['relay_closed{channel="1"}'] == 0
    assert now["modbus_requests_total"] == before["modbus_requests_total"] + 1
    assert now["heap_free_bytes"] > 0
    assert all(f"`{name.partition('{')[0]}`" in PAGE for name in now)
