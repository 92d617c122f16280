"""Two heads on one chamber, of which one is a cold cathode."""

import pytest

from vacgauge.sim.cathode import Discharge
from vacgauge.sim.chamber import TURBO

WIRED_AS = {"ch2.enable": "auto", "pins.enable2": 25}
ENABLE = "from machine import Pin; enable = Pin(25, Pin.OUT, value=0)"


def switched(prompt, gauge):
    return prompt(ENABLE, settings={"ch2.gauge": gauge}, wired_as=WIRED_AS, one_chamber=True)


def cathode(board):
    return board.board.state()["heads"][1]


def test_a_cold_cathode_obeys_its_enable_output_and_takes_time_to_strike(prompt):
    board = switched(prompt, "ikr251")
    board.board.control("strike 2 always 100")
    board.board.control("pressure 1 1e-6")
    assert board.board.state()["mbar"] == [1e-6, 1e-6]
    assert (cathode(board)["on"], cathode(board)["volts"]) == (False, 0)
    board.run("enable(1)")
    assert (cathode(board)["on"], cathode(board)["struck"]) == (True, False)
    assert 1.5 < cathode(board)["volts"] < 1.8, "under its range, and no error"
    board.board.control("skip 100")
    assert cathode(board)["volts"] == pytest.approx(10.5 - 6, abs=0.001)

    board.board.control("strike 2 never")
    board.board.control("skip 1000")
    assert not cathode(board)["struck"]
    board.board.control("power off")
    assert not cathode(board)["on"]


@pytest.mark.parametrize(("gauge", "unlit_volts"), [("pkr251", 5), ("wrg", 1.3)])
def test_a_combined_head_that_has_not_struck_gives_its_own_signal(prompt, gauge, unlit_volts):
    board = switched(prompt, gauge)
    board.board.control("strike 2 never")
    board.board.control("pressure 2 1e-7")
    assert cathode(board)["volts"] == 0
    board.run("enable(1)")
    assert cathode(board)["volts"] == pytest.approx(unlit_volts, abs=0.001)


def test_the_time_that_a_cathode_is_on_in_an_inrush_is_counted(prompt):
    board = switched(prompt, "ikr251")
    board.board.control("pressure 1 1e-6")
    board.run("enable(1)")
    assert cathode(board)["exposure"]["total_ms"] == 0
    opened_us = board.board.control("inrush 1 0.5")["us"]
    board.board.wait_until(lambda: cathode(board)["exposure"]["total_ms"] > 30)
    board.run("enable(0)")
    off_us = board.board.record("output")[-1]["us"]
    exposed_ms = cathode(board)["exposure"]["longest_ms"]
    assert 30 < exposed_ms <= (off_us - opened_us) / 1000 + 1
    board.board.control("skip 10")
    assert board.board.state()["mbar"] == pytest.approx([1000, 1000])
    assert cathode(board)["exposure"]["total_ms"] == exposed_ms


def test_a_discharge_sometimes_fails_and_strikes_later_in_a_better_vacuum():
    def seconds_to_strike(seed, mbar):
        now = 0
        discharge = Discharge(seed, "sometimes", lambda: now)
        discharge.restart()
        for now in range(400):
            discharge.update(True, mbar)
            if discharge.burning:
                return now
        return None

    times = [(seconds_to_strike(seed, 1e-5), seconds_to_strike(seed, 1e-8)) for seed in range(40)]
    struck = [pair for pair in times if pair != (None, None)]
    assert 24 <= len(struck) < 40
    assert all(1 <= quick <= 2 and 15 <= slow <= 48 for quick, slow in struck)


def test_the_turbo_pump_takes_the_chamber_into_a_cold_cathodes_range():
    pressures = [TURBO.falling(second) for second in range(110)]
    assert pressures == sorted(pressures, reverse=True)
    assert pressures[15] > 1e-2
    assert pressures[-1] < 1e-6
