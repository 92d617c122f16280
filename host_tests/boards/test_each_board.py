"""The whole job on each board. The suite runs it on the CO16, and `make boards` on all."""

import os
import subprocess

import pytest

from host_tests.boards.cabinet import LIMITS, client, closed, pump_down, wait_for_screen
from host_tests.support.programs import require
from host_tests.update.devices import confirmed, upload
from host_tests.update.sources import quick
from vacgauge.firmware.boards import BOARDS, settings_of
from vacgauge.http import Unreachable

EVERYTHING = bool(os.environ.get("ALL_BOARDS"))
NAMES = [board.name for board in BOARDS] if EVERYTHING else ["kincony-co16"]
CLOCK = "    machine.freq(240_000_000)\n"
# In this version, a change of one setting hangs the firmware, and of another resets it at once.
UNRELIABLE = (
    "firmware/app/boards/hardware.py",
    CLOCK,
    f"{CLOCK}    import time\n"
    '    store.watch(lambda keys: "wifi.hostname" in keys and time.sleep(60))\n'
    '    store.watch(lambda keys: "ap.ssid" in keys and machine.reset())\n',
)


@pytest.fixture(scope="module", params=NAMES)
def board(request, make_module_board):
    board = make_module_board(LIMITS, board=request.param, chip_time=EVERYTHING)
    yield board
    board.stop()


def test_it_measures_and_mbpoll_reads_it(board):
    board.control("volts 1 3.5")
    board.control("volts 2 7.5")
    board.wait_until(lambda: board.pressures() == pytest.approx((0.01, 100), rel=0.004))
    options = "-m rtu -b 9600 -P none -a 1 -0 -r 3000 -c 2 -t 4:float -B -1 -o 5"
    command = [require("mbpoll"), *options.split(), str(board.rs485)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    read = [float(line.split()[1]) for line in printed.splitlines() if line.startswith("[")]
    assert read == pytest.approx([0.01, 100], rel=0.004)
    assert board.state()["pins_not_held"] == []


def test_each_relay_follows_its_head_on_its_own_terminal(board):
    for low, high in ((2, 1), (1, 2)):
        board.control(f"pressure {low} 0.1")
        board.control(f"pressure {high} 1000")
        board.wait_until(lambda low=low: board.state()["relays"] == [low == 1, low == 2])
        if terminals := board.state()["terminals"]:
            assert terminals[:2] == [low == 1, low == 2]


def test_the_pages_show_the_board(board):
    assert client(board).get("/api/config")["board"] == board.state()["board"]
    assert [one["status"] for one in client(board).get("/api/status")["channels"]] == ["ok", "ok"]
    assert board.state()["boots"] == 1
    assert "Traceback" not in board.log()


def test_its_display_if_it_has_one_shows_both_pressures(board):
    pump_down(board)
    board.control("pressure 2 500")
    if settings_of(board.state()["board"])["display"] != "none":
        wait_for_screen(board, "Head 1 mbar|1.00E-01|Head 2 mbar|5.00E+02|1■2□")


def test_a_power_cut_releases_the_relay(board):
    pump_down(board)
    board.control("power off")
    assert closed(board) == set()
    board.control("pressure 1 1000")
    closings = board.state()["relay_closings"]
    board.control("power on")
    board.wait_for_boot(2)
    assert board.state()["relay_closings"] == closings
    pump_down(board)


def released_at_the_next_boot(board, cause):
    """The relay opens, though the pressure stays low, and closes again."""
    pump_down(board)
    board.record()
    boots = board.state()["boots"]
    cause()
    board.wait_for_boot(boots + 1, 40)
    pump_down(board)
    events = board.record("relay")
    assert [(event["channel"], event["level"]) for event in events] == [(1, 0), (1, 1)]


def send_without_reply(board, changes):
    with pytest.raises(Unreachable):
        client(board).send("PATCH", "/api/config", changes)


if EVERYTHING:

    def test_an_update_a_reset_and_a_watchdog_bite_each_release_the_relay(board):
        released_at_the_next_boot(board, lambda: upload(board, quick("2", UNRELIABLE)))
        confirmed(board, "2")
        released_at_the_next_boot(board, lambda: send_without_reply(board, {"ap.ssid": "x"}))
        hang = {"wifi.hostname": "x"}
        released_at_the_next_boot(board, lambda: send_without_reply(board, hang))
        assert board.state()["reset_cause"] == 3  # the watchdog
