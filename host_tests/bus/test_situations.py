"""Bad lines, on the simulated clock at every baud rate. The tick counter wraps in each run."""

import pytest

from host_tests.bus.frames import BAUD_RATES, WRITE, WRITTEN
from host_tests.bus.scripts import Expect, pause, play, play_all
from host_tests.bus.situations import ANSWERED, COMPARED, REPORTED

SITUATIONS = {**COMPARED, **REPORTED}


def at_every_rate(*scripts):
    return [(script, {"modbus.baud": baud}) for script in scripts for baud in BAUD_RATES]


def test_there_are_27_compared_situations():
    assert len(COMPARED) == 27


@pytest.mark.parametrize("name", SITUATIONS)
def test_the_slave_does_right_and_stays_healthy_when(name):
    play_all(at_every_rate([*SITUATIONS[name], 150, *ANSWERED]))


@pytest.mark.parametrize("ms", [3, 16])
def test_a_write_cut_at_any_byte_is_saved_once_and_answered_once(ms):
    scripts = [[WRITE[:cut], pause(ms), WRITE[cut:], Expect(WRITTEN)] for cut in range(1, 13)]
    for result in play_all(at_every_rate(*scripts)):
        assert [changes for _, changes in result["saves"]] == [{"ch1.high": 500}]


def test_neighbours_are_counted_as_such_and_not_as_garbage():
    report = play(REPORTED["neighbours' traffic in a loop"])["report"]
    assert (report["foreign"], report["garbled"], report["other_ids"]) == (40, 0, [2])
