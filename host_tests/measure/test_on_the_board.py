"""Heads, relays and tables on the virtual board, seen by real clients."""

import math
import struct

import openpyxl
import pytest
from pytest import approx

from host_tests.measure.published import POINTS
from vacgauge.commands.table import command
from vacgauge.errors import UserError
from vacgauge.http import Device, Refused
from vacuum import laws

BOARD_SETTINGS = {"modbus.baud": 115200, "ch1.filter_ms": 0, "ch2.filter_ms": 0}
CURVE = "volts,mbar\n1,0.01\n2,1\n3,1000\n"


class Bench:
    def __init__(self, board):
        self.board = board
        self.device = Device(board.url, board.password)
        self._client = board.modbus()

    def set(self, **both_channels):
        changes = {f"ch{n}.{key}": value for key, value in both_channels.items() for n in (1, 2)}
        self.device.send("PATCH", "/api/config", changes)

    def pressures(self):
        registers = self._client.read_holding_registers(3000, count=4).registers
        return struct.unpack(">2f", struct.pack(">4H", *registers))

    def hold(self, *volts):
        """The pressures, once the converter has had both new signals."""
        for head, signal in enumerate(volts, 1):
            self.board.control(f"volts {head} {signal}")
        self.wait_for_samples(5)
        return self.pressures()

    def wait_for_samples(self, count):
        start = self.board.state()["conversions"]
        self.board.wait_until(lambda: self.board.state()["conversions"] >= start + count)


@pytest.fixture(scope="module")
def bench(board):
    return Bench(board)


@pytest.mark.parametrize("gauge", POINTS)
def test_every_published_point_reads_back_over_the_bus(bench, gauge):
    bench.set(gauge=gauge, low=None)
    points, table = POINTS[gauge], laws.build(gauge)
    # Behind the default divider; smaller signals get a finer gain.
    step = {"raw-pirani": 0.512, "convectron-s": 2.048}.get(gauge, 4.096) / 32768 * 4.3
    # The heads start from opposite ends and meet in the middle.
    for pair in list(zip(points, reversed(points)))[: (len(points) + 1) // 2]:
        for (volts, mbar), reading in zip(pair, bench.hold(*(volts for volts, _ in pair))):
            one_step = max(abs(table.mbar_at(volts + way * step) - mbar) for way in (-1, 1))
            assert reading == approx(mbar, abs=max(0.005 * mbar, one_step)), volts


@pytest.mark.parametrize("filter_ms", [0, 400])
@pytest.mark.parametrize("volts", [2.3, 3.5, 5.0, 5.6, 7.0, 8.5])
def test_a_pulled_cable_gives_nan_and_releases_the_relay_without_closing_it(
    bench, volts, filter_ms
):
    board = bench.board
    bench.set(gauge="tpr280", low=None, filter_ms=0)
    bench.hold(volts, volts)
    bench.device.send("PATCH", "/api/config", {"ch1.relay": "below", "ch2.relay": "above"})
    bench.set(low=1, filter_ms=filter_ms)
    board.wait_until(lambda: board.state()["relays"] == [volts < 5.5, volts > 5.5])
    closings = board.state()["relay_closings"]
    board.control("unplug 1")
    board.control("unplug 2")
    board.wait_until(lambda: all(map(math.isnan, bench.pressures())))
    bench.wait_for_samples(30)
    state = board.state()
    assert (state["relays"], state["relay_closings"]) == ([False, False], closings)


@pytest.mark.parametrize("failure", ["removed", "stuck", "frozen"])
def test_a_failed_converter_is_a_fault_that_clears_by_itself(bench, failure):
    board = bench.board
    bench.set(gauge="tpr280", low=None, filter_ms=0)
    bench.hold(3.5, 3.5)
    bench.set(relay="below", low=1)
    board.wait_until(lambda: board.state()["relays"] == [True, True])
    board.control(f"converter {failure}")
    board.wait_until(lambda: all(map(math.isnan, bench.pressures())))
    assert board.state()["relays"] == [False, False]
    board.control("converter ok")
    board.wait_until(lambda: board.state()["relays"] == [True, True])
    assert bench.pressures() == approx([0.01, 0.01], rel=0.005)
    assert board.state()["boots"] == 1


def test_adc1_reads_a_head_and_its_floor_is_a_fault(make_board):
    board = make_board({"converter": "adc1", "ch1.filter_ms": 0})
    board.control("volts 1 5.5")
    board.control("unplug 2")
    board.wait_until(lambda: board.pressures() == approx([1, math.nan], rel=0.1, nan_ok=True))


def test_a_noisy_head_is_not_calibrated(bench):
    bench.set(gauge="tpr280", filter_ms=0)
    bench.hold(8.45, 8.45)
    bench.board.control("noise 1 0.05")
    with pytest.raises(Refused, match="unsteady"):
        bench.device.send("POST", "/api/channels/1/calibration", {"action": "maximum"})
    bench.board.control("noise 1 0")
    bench.device.send("POST", "/api/channels/1/calibration", {"action": "maximum"})
    assert bench.hold(8.45, 8.45) == approx([1000, 891], rel=0.005)


def test_an_uploaded_table_keeps_the_limits_and_survives_a_power_cut(make_board):
    board = make_board({"ch1.low": 0.001, "ch1.filter_ms": 0})
    device = Device(board.url, board.password)
    board.control("volts 1 1.5")  # In range, so that no fault is logged to flash.
    board.wait_until(lambda: board.pressures()[0] < 1)
    device.upload("PUT", "/api/channels/1/table", CURVE.encode())
    writes = board.settled_flash_writes()
    device.upload("PUT", "/api/channels/1/table", CURVE.replace(",", ";").encode())
    with pytest.raises(Refused, match="Line 3"):
        device.upload("PUT", "/api/channels/1/table", CURVE.replace("2,", "x,").encode())
    assert board.state()["flash_writes"] == writes
    board.control("power-cycle")
    board.control("volts 1 1.5")
    board.wait_until(lambda: board.pressures()[0] == approx(0.1, rel=0.005))
    assert device.get("/api/config")["ch1.low"] == approx(0.001)


@pytest.fixture
def table_command(bench, capsys):
    def run(file=None, **options):
        command(bench.board.url, file, **{"password": bench.board.password, **options})
        return capsys.readouterr().out

    return run


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_table_command_previews_uploads_and_prints_a_workbook(bench, table_command, tmp_path):
    rows = [(1, 1125, 1.125), (2, 2125, 112.5), ("No.", "mVolts", "milliBar")]
    file = workbook(tmp_path / "curve.xlsx", notes=[("by whom",)], curve=rows)
    bench.set(gauge="tpr280")
    assert "2 points from 1.125 to 112.5 mbar. Nothing" in table_command(file, preview=True)
    assert bench.device.get("/api/config")["ch1.gauge"] == "tpr280"
    assert "Channel 2 now uses them" in table_command(file, channel=2)
    assert table_command(channel=2) == (
        "volts,mbar\n# interpolation: log\n1.125000,1.125\n2.125000,112.5\n"
    )


def test_the_table_command_names_what_is_wrong_with_a_file(table_command, tmp_path):
    rows = [("V", "mbar"), (1, 1), (2, 10)]
    two = workbook(tmp_path / "two.xlsx", old=rows, new=[*rows, (), (3, "1OO")])
    (tmp_path / "cut.xlsx").write_bytes(two.read_bytes()[:500])
    (tmp_path / "long.csv").write_text("1,1\n" * 9000)
    for file, options, words in (
        (two, {}, "the sheets old, new: choose with --sheet"),
        (two, {"sheet": "third"}, "--sheet accepts old, new"),
        (two, {"sheet": "new"}, 'Line 5: "1OO" is not a number'),
        (two, {"sheet": "old", "password": None}, "--password"),
        (tmp_path / "cut.xlsx", {}, "not a readable .xlsx"),
        (tmp_path / "long.csv", {}, "more than 32 kB"),
        (tmp_path / "absent.csv", {}, "No such file"),
    ):
        with pytest.raises(UserError, match=words):
            table_command(file, **options)
