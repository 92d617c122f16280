"""A cold cathode on channel 2, and the Pirani on channel 1 that guards it."""

import textwrap

import pytest

CHAMBER = """
rig = Rig({"ch2.gauge": "ikr251", "ch2.enable": mode, "ch2.on_below": 2e-3,
           "ch2.off_above": 5e-3}, filter_ms=0)
def hold(pirani, cathode, ms):
    rig.volts(cathode, 1)
    rig.hold_at(pirani, ms)
    see([bool(rig.relays[5].level), rig.reading(1)[1], rig.contacts.why_off(1)])
"""
GUARDED, STARTING, WORKING = [False, "off", "guard"], [True, "off", None], [True, "ok", None]
TRIPPED = [False, "off", "over range"]


@pytest.fixture
def chamber(play):
    return lambda mode, scenario: play(CHAMBER + textwrap.dedent(scenario), mode=mode)


def test_the_guard_switches_it_with_hysteresis_and_its_reading_counts_once_settled(chamber):
    assert chamber(
        "auto",
        """
        for step in ((8.5, 0, 500), (3, 0, 500), (2.5, 7.5, 1900), (2.5, 7.5, 400), (3, 8, 500)):
            hold(*step)
        hold(3.3, 8.3, 20)
        see([rig.events.errors, rig.relays[5].closings])
        """,
    ) == [GUARDED, GUARDED, STARTING, WORKING, WORKING, GUARDED, [0, 1]]


def test_it_goes_off_with_a_guard_in_doubt(chamber):
    assert chamber(
        "auto",
        """
        hold(2, 5, 2500)
        hold(0, 5, 20)
        hold(2, 5, 2500)
        rig.converter.failures = -1
        hold(2, 5, 20)
        rig.converter.failures = 0
        rig.set(gauge="cdg")
        hold(0, 5, 500)
        """,
    ) == [WORKING, GUARDED, WORKING, GUARDED, GUARDED]


def test_over_range_switches_it_off_until_the_pressure_has_fallen(chamber):
    assert chamber(
        "auto",
        """
        rig.set({"ch2.filter_ms": 4000})
        hold(2.75, 7, 2500)
        hold(2.75, 8.7, 120)
        hold(2.6, 0, 5000)
        hold(2.4, 7, 2500)
        see(rig.events.counts[events.HEAD_SWITCHED_OFF])
        """,
    ) == [WORKING, TRIPPED, TRIPPED, WORKING, 1]


def test_on_is_an_order_that_over_range_and_a_restart_end(chamber):
    restarted = [False, "off", "restart"]
    assert chamber(
        "on",
        """
        hold(8.5, 7, 500)
        rig.set({"ch2.enable": "on"})
        hold(8.5, 7, 2500)
        hold(8.5, 12, 120)
        rig.set({"ch2.filter_ms": 100})
        hold(8.5, 7, 2500)
        rig.set({"ch2.enable": "on"})
        hold(8.5, 7, 2500)
        rig.restart()
        hold(8.5, 7, 2500)
        rig.set({"ch2.enable": "off"})
        hold(8.5, 7, 0)
        """,
    ) == [restarted, WORKING, TRIPPED, TRIPPED, WORKING, restarted, [False, "off", "by hand"]]


@pytest.mark.parametrize("unlit", [1.0, 1.7])
def test_a_head_that_does_not_strike_is_reported_until_it_does(chamber, unlit):
    assert chamber(
        "auto",
        f"""
        hold(2, {unlit}, 9000)
        hold(2, {unlit}, 1500)
        hold(2, 5, 2100)
        see(rig.events.counts[events.HEAD2_FAULT])
        """,
    ) == [STARTING, [True, "fault", "no strike"], WORKING, 0]


def test_other_changes_leave_a_working_head_on(chamber):
    assert chamber(
        "auto",
        """
        hold(2, 5, 2500)
        for change in ({"unit": "Torr"}, {"ch2.off_above": 8e-3}, {"ch2.enable": "auto"}):
            rig.set(change)
            hold(2, 5, 20)
        see(rig.relays[5].closings)
        """,
    ) == [WORKING] * 4 + [1]


def test_always_closes_the_output_while_the_channel_has_a_gauge(chamber):
    assert chamber(
        "always",
        """
        hold(8.5, 5, 20)
        rig.set({"ch2.gauge": "none"})
        hold(8.5, 5, 100)
        """,
    ) == [WORKING, [False, "fault", None]]


def test_a_head_that_is_on_by_hand_goes_off_while_the_converter_is_dead(chamber):
    assert chamber(
        "off",
        """
        rig.set({"ch2.enable": "on"})
        hold(8.5, 7, 2500)
        rig.converter.failures = -1
        hold(8.5, 7, 20)
        """,
    ) == [WORKING, [False, "fault", "guard"]]
