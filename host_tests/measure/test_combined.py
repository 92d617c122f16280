"""One pressure from a Pirani on channel 1 and a cold cathode on channel 2."""

import math
import textwrap
from itertools import pairwise

import pytest
from pytest import approx

CHAMBER = """
import math
rig = Rig({"ch2.gauge": "ikr251", "ch2.filter_ms": 0, "combined.crossover": 2e-3}, filter_ms=0)
def hold(pirani, cathode):
    rig.volts(cathode, 1)
    rig.hold_at(pirani, 16)
    see([rig.meter.combined.mbar(), ("ok", "under", "over", "fault")[rig.meter.combined.status]])
"""


@pytest.fixture
def chamber(play):
    return lambda scenario: play(CHAMBER + textwrap.dedent(scenario))


@pytest.mark.parametrize("factor", [0.1, 0.5, 1, 2, 10])
def test_it_has_no_step_and_no_turn_back_however_the_heads_disagree(chamber, factor):
    powers = [-6 + step / 100 for step in range(601)]
    seen = chamber(f"""
        for power in {powers}:
            hold(max(5.5 + power, 2), min(10.5 + power + {math.log10(factor)}, 8.7))
    """)
    shown = [math.log10(mbar) if mbar else None for mbar, _ in seen]
    steps = [after - before for before, after in pairwise(shown)]
    assert min(steps) > -0.001
    assert max(steps) < 0.06
    assert (shown[0], shown[-1]) == approx((-6 + math.log10(factor), 0), abs=0.001)
    if factor == 1:
        assert shown == approx(powers, abs=0.002)


def test_a_pirani_that_has_drifted_at_its_floor_changes_no_low_reading(chamber):
    assert chamber("hold(2.7, 2.5)") == [[approx(1e-8, rel=0.002), "ok"]]


def test_a_cathode_that_reads_low_at_high_pressure_is_overruled(chamber):
    assert chamber("hold(7.5, 3.5)") == [[approx(100, rel=0.002), "ok"]]


def test_one_head_serves_alone_only_within_its_own_range(chamber):
    assert chamber("""
        for volts in ((0, 5.5), (0, 8.7), (0, 1.7), (4.5, 0), (2, 0), (2, 1.7), (9, 0), (0, 0)):
            hold(*volts)
    """) == [
        [approx(1e-5, rel=0.002), "ok"],
        [None, "fault"],
        [None, "fault"],
        [approx(0.1, rel=0.002), "ok"],
        [approx(5e-4), "under"],
        [approx(5e-4), "under"],
        [approx(1000), "over"],
        [None, "fault"],
    ]


def test_the_heads_may_be_on_either_channel(chamber):
    assert chamber("""
        rig.set({"ch1.gauge": "ikr251", "ch2.gauge": "tpr280"})
        hold(4.5, 2)
        hold(8.7, 6.5)
    """) == [[approx(1e-6, rel=0.002), "ok"], [approx(10, rel=0.002), "ok"]]


def test_gauges_that_no_longer_meet_at_the_crossover_give_no_number(chamber):
    assert chamber("""
        rig.set(gauge="cdg")
        hold(5, 5)
        see(not rig.meter.combined.has_overlap())
    """) == [[None, "fault"], True]
