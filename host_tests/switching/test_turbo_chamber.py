"""A turbo-pumped chamber on the virtual board, as docs/high-vacuum.md sets it up."""

import math

import pytest
from pytest import approx

from vacgauge.http import Device, Refused

BOARD_SETTINGS = {
    "ch1.filter_ms": 0,
    "ch1.low": 0.1,
    "ch1.high": 0.5,
    "ch2.gauge": "ikr251",
    "ch2.enable": "auto",
    "ch2.on_below": 2e-3,
    "ch2.off_above": 6e-3,
    "combined.crossover": 2e-3,
    "relay3.source": "combined",
    "relay3.low": 1e-5,
    "relay3.high": 5e-5,
    "pins.relay3": 25,
    "pins.enable2": 26,
    "pins.healthy": 32,
}
REACTION_MS = 20  # as the manual gives it


def closed(board):
    return {name for name, is_closed in board.state()["outputs"].items() if is_closed}


def reach(board, mbar, *outputs):
    board.control(f"pressure 1 {mbar}")
    board.wait_until(lambda: closed(board) == set(outputs))


def status(board):
    return Device(board.url).get("/api/status")


def test_the_whole_job(board):
    high_vacuum = 1e-6, "healthy", "relay1", "enable2", "relay3"
    for line in ("chamber shared", "exposure 2 6.1e-3", "strike 2 always 0.2"):
        board.control(line)
    reach(board, 1000, "healthy")
    assert [channel["status"] for channel in status(board)["channels"]] == ["ok", "off"]
    assert status(board)["errors"] == 0
    assert math.isnan(board.pressures()[1])
    reach(board, 0.05, "healthy", "relay1")
    reach(board, *high_vacuum)
    assert status(board)["combined"] == {"pressure": approx(1e-6, rel=0.01), "status": "ok"}

    # A busy host adds to this. test_enable holds the reaction time itself, on a stepped clock.
    board.control("inrush 1 0.5")
    board.wait_until(lambda: closed(board) == {"healthy"})
    exposure = board.state()["heads"][1]["exposure"]
    assert exposure["longest_ms"] == exposure["total_ms"] < 10 * REACTION_MS

    reach(board, *high_vacuum)
    board.control("unplug 1")
    board.wait_until(lambda: not closed(board))
    board.wait_until(lambda: status(board)["combined"]["pressure"] is None)

    reach(board, *high_vacuum)
    board.control("power off")
    assert not closed(board)
    closings = board.state()["output_closings"]
    board.control("pressure 1 1000")
    board.control("power on")
    reach(board, 1000, "healthy")
    after = board.state()["output_closings"]
    assert [name for name in after if after[name] != closings[name]] == ["healthy"]


def test_a_head_that_fails_to_strike_is_an_error(board):
    reach(board, 1000, "healthy")
    board.control("strike 2 never")
    reach(board, 1e-6, "healthy", "relay1", "enable2")
    board.control("skip 11")
    board.wait_until(lambda: closed(board) == {"relay1", "enable2"})
    problems = lambda: [each["text"] for each in Device(board.url).get("/api/device")["problems"]]  # noqa: E731
    board.wait_until(lambda: problems() == ["Head 2 was switched on, but gives no reading"])


def test_an_output_test_needs_the_password_spares_the_cathode_and_ends_by_itself(board):
    reach(board, 1000, "healthy")
    device = Device(board.url, board.password)
    for sender, output, words in (
        (Device(board.url, "guess"), "relay3", "password"),
        (device, "enable2", "protects its head"),
        (device, "relay4", "one that is wired"),
    ):
        with pytest.raises(Refused, match=words):
            sender.send("POST", "/api/outputs/test", {"output": output})
    board.record()
    assert device.send("POST", "/api/outputs/test", {"output": "relay3"})["closed"]
    board.wait_until(lambda: not status(board)["testing"])
    assert [(e["name"], e["level"]) for e in board.record("output")] == [
        ("relay3", 1),
        ("relay3", 0),
    ]
