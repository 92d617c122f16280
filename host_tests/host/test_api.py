"""The Python API, over each of its three links."""

import subprocess
import sys

import pytest

import vacgauge as api
from host_tests.modbus.master import EXTENDED, WRITABLE_TCP, tcp_port
from host_tests.support.board import PASSWORD
from vacgauge.client.pressure import Pressure, parse_limit

BOARD_SETTINGS = EXTENDED | WRITABLE_TCP | {"unit": "Pa", "ch2.gauge": "none"}


@pytest.fixture(params=["port", "host", "url"])
def controller(request, board):
    where = {"port": board.rs485, "host": f"127.0.0.1:{tcp_port(board)}", "url": board.url}
    options = {request.param: where[request.param], "baud": 115200, "timeout": 5}
    with api.connect(**options, password=PASSWORD) as controller:
        yield controller


def test_every_link_gives_the_same_reading(controller):
    reading = controller.read()
    first, second = reading.channels
    assert isinstance(reading, api.Reading) and reading.unit == controller.unit == "Pa"
    assert (first.pressure, first.status, first.relay) == (pytest.approx(1e5, 0.005), "ok", False)
    assert (second.pressure, second.status) == (None, "fault")
    assert (reading.warnings, reading.errors) == ([], [])


def test_limits_are_set_one_at_a_time_or_together_and_unset(controller):
    controller.set_limits(1, high=123.4, low="0.5 mbar")
    assert controller.limits()[1] == api.Limits(high=120, low=0.5)
    controller.set_limits(1, high=None)
    assert controller.limits()[1] == api.Limits(high=None, low=0.5)
    controller.set_limits(1, low=None)
    for channel, limits in [(5, {"low": 1}), (1, {}), (1, {"high": 5, "low": -1})]:
        with pytest.raises(api.UserError):
            controller.set_limits(channel, **limits)
    assert controller.limits()[1] == api.Limits(None, None)


def test_a_failure_of_the_link_is_a_link_error(board, closed_url):
    with pytest.raises(api.LinkError, match="No answer"):
        api.connect(url=closed_url).read()
    with pytest.raises(api.LinkError, match="password"):
        api.connect(url=board.url).set_limits(1, low=1)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (5, Pressure(5)),
        ("1e-3", Pressure(1e-3)),
        ("1E-3mbar", Pressure(1e-3)),
        (" 100 mTorr", Pressure(100, "mTorr")),
        ("2torr", Pressure(2, "Torr")),
        ("None", None),
    ],
)
def test_a_limit_may_name_its_unit(given, meant):
    assert parse_limit("low", given) == meant


@pytest.mark.parametrize("given", ["", "1 MPa", "1,5", "nan", "inf", "Torr", "1e", -1, True, 1e40])
def test_anything_else_is_no_limit(given):
    with pytest.raises(api.UserError, match="low accepts"):
        parse_limit("low", given)


def test_commands_that_only_talk_to_a_controller_import_no_build_tools():
    names = ["read", "limits", "scan", "log", "leak_rate", "selftest"]
    names += ["config", "backup", "restore", "update", "table"]
    script = "".join(f"import vacgauge.commands.{name}\n" for name in names)
    script += "import sys, vacgauge; vacgauge.connect; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    tools = {"mpy_cross", "esptool", "mpremote", "littlefs", "rattler", "microdot", "openpyxl"}
    tools |= {"vacgauge.bundle", "vacgauge.shrink", "vacgauge.program", "vacgauge.sim", "zopfli"}
    assert "pymodbus" in loaded and not tools.intersection(loaded)
