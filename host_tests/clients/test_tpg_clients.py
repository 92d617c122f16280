"""Published TPG clients, unchanged, run the manual's recipes against the virtual board."""

import socket
import subprocess

import pytest

from host_tests.host.recipes import recipe, run
from vacgauge.http import Device
from vacgauge.source import ROOT

PYTHON = ROOT / "build" / "clients" / "bin" / "python"
BOARD_SETTINGS = {"tpg.tcp": True, "tpg.tcp_write": True, "ch1.filter_ms": 0, "ch2.filter_ms": 0}
MBAR = [3e-3, 40]


@pytest.fixture(autouse=True)
def two_pressures_in_mbar(board):
    if not PYTHON.exists():
        pytest.skip("`make test-clients` installs the clients")
    configure(board, {"unit": "mbar", "tpg.tcp_write": True, "ch1.low": None, "ch1.high": None})
    for channel, mbar in enumerate(MBAR, 1):
        board.control(f"pressure {channel} {mbar}")
    board.wait_until(lambda: list(board.pressures()) == pytest.approx(MBAR, rel=0.01))
    board.wait_until(lambda: _listens(board))


def _listens(board):
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", board.state()["ports"]["8000"])):
            return False
        probe.shutdown(socket.SHUT_WR)
        return probe.recv(1) == b""


def configure(board, changes):
    Device(board.url, board.password).send("PATCH", "/api/config", changes)


def script(board, heading):
    address = f"127.0.0.1:{board.state()['ports']['8000']}"
    text = recipe(heading)
    assert "192.168.4.1:8000" in text
    return PYTHON, "-c", text.replace("192.168.4.1:8000", address)


def rows(board, heading):
    return [line.split() for line in run(*script(board, heading)).splitlines()]


@pytest.mark.parametrize("unit", ["mbar", "mTorr"])
def test_pylablib_reads_both_pressures_and_sets_a_setpoint(board, unit):
    configure(board, {"unit": unit})
    (pascals,) = rows(board, "pylablib")
    assert [float(text) / 100 for text in pascals] == pytest.approx(MBAR, rel=0.02)
    saved = board.saved_settings()
    assert (saved["ch1.low"], saved["ch1.high"]) == pytest.approx((1, 5), rel=0.02)
    board.wait_until(lambda: board.state()["relays"][0])


def test_pylablib_is_refused_a_setpoint_unless_writes_are_allowed(board):
    configure(board, {"tpg.tcp_write": False})
    result = subprocess.run(script(board, "pylablib"), capture_output=True, text=True, timeout=120)
    assert len(result.stdout.split()) == 2 and "negative acknowledgement" in result.stderr
    assert board.saved_settings()["ch1.low"] is None


@pytest.mark.parametrize(
    ("client", "good", "failed"), [("hvl_ccb", "Ok", "Sensor_error"), ("labmcp", "True", "False")]
)
def test_both_pressures_are_read_and_a_pulled_head_is_no_reading(board, client, good, failed):
    read = rows(board, client)
    assert [status for status, _ in read] == [good, good]
    assert [float(mbar) for _, mbar in read] == pytest.approx(MBAR, rel=0.02)

    board.control("unplug 2")
    board.wait_until(lambda: Device(board.url).get("/api/status")["errors"])
    assert [status for status, _ in rows(board, client)] == [good, failed]
