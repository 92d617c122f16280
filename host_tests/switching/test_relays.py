"""Ordinary ways in which a relay could be closed at atmosphere, or drop for no reason."""

import pytest
from pytest import approx

FAULT = [None, "fault", False]


@pytest.mark.parametrize(
    ("settings", "closed_at", "released_at"),
    [
        ({"gauge": "ikr251", "low": 0.05, "high": 0.1}, 7, 8.6),
        ({"low": 950}, 7, 8.5),
        ({"low": 950}, 7, 8.4996),
        ({"relay": "above", "low": 0}, 7, 2.0),
        ({"gas_factor": 0.5, "low": 100, "high": 600}, 7, 8.4),
        ({"relay": "above", "gas_factor": 2, "low": 100}, 8, 7.3),
        ({"gauge": "ikr251", "low": 1e-6}, 4, 1.7),
    ],
)
def test_what_the_head_cannot_vouch_for_releases(play, settings, closed_at, released_at):
    assert play(f"""
        rig = Rig(filter_ms=0, **{settings})
        see(rig.hold_at({closed_at})[2])
        see(rig.hold_at({released_at}, 12)[2])
        see(rig.hold_at({released_at})[2])
    """) == [True, False, False]


def test_a_cold_cathodes_under_range_proves_vacuum_only_if_the_user_says_so(play):
    assert play("""
        rig = Rig(gauge="ikr251", low=1e-6)
        see(rig.hold_at(1.7)[1:])
        rig.set(trust_under_range=True)
        see(rig.hold_at(1.7)[1:])
    """) == [["under", False], ["under", True]]


def test_the_filter_makes_no_vacuum_of_a_discharge_that_goes_out_or_strikes(play):
    assert play("""
        rig = Rig(gauge="ikr251", low=1e-6, filter_ms=4000)
        for volts in (7.5, 1.7, 7.5):
            rig.hold_at(volts, 5000)
        see(rig.relays[0].closings)
    """) == [0]


@pytest.mark.parametrize(("gauge", "volts"), [("ikr251", 1.0), ("thyracont-vsi", 9.8)])
def test_a_signal_that_is_no_pressure_gives_no_number(play, gauge, volts):
    assert play(f"see(Rig(gauge={gauge!r}, low=1e-3).hold_at({volts}))") == [FAULT]


def test_a_table_from_2_to_10_volts_takes_an_error_signal_below_it_for_a_fault(play):
    assert play("""
        rig = Rig()
        rig.upload([(2, 1e-9), (10, 1000)])
        rig.set(low=1e-3)
        see(rig.hold_at(1.3))
    """) == [FAULT]


def test_fault_limits_narrow_or_widen_the_band(play):
    assert play("""
        rig = Rig(gauge="cdg", filter_ms=0)
        see(rig.hold_at(11)[1])
        rig.set(fault_above=11.5, fault_below=0.01)
        see([rig.hold_at(volts)[1] for volts in (11, 11.6, 0, 0.02)])
        rig.set(gauge="thyracont-vsi")
        see([rig.store["ch1.fault_below"], rig.store["ch1.fault_above"]])
    """) == ["fault", ["over", "fault", "fault", "ok"], [None, None]]


def test_a_limit_outside_a_new_gauges_range_is_kept_and_its_relay_released(play):
    assert play("""
        rig = Rig(gauge="pkr251", low=1e-6, filter_ms=0)
        for gauge in ("tpr280", "pkr251"):
            rig.set(gauge=gauge)
            see([rig.hold_at(2.1)[2], rig.contacts.out_of_range, rig.store["ch1.low"]])
    """) == [[False, True, approx(1e-6)], [True, False, approx(1e-6)]]


def test_gauge_and_limits_in_one_change_leave_a_closed_relay_closed(play):
    assert play("""
        rig = Rig(gauge="pkr251", low=1e-3, high=2e-3)
        rig.hold_at(4.4)
        rig.set(gauge="tpr280", low=1, high=2)
        see(rig.reading())
        rig.run(200)
        see(rig.relays[0].closings)
    """) == [[approx(0.0794, rel=0.005), "ok", True], 1]


def test_a_change_on_a_full_heap_is_whole_or_absent_and_drops_no_relay(play):
    outcomes = play(
        """
        import gc
        from app.settings.store import Store
        rig = Rig({"ch2.low": 1000, "unit": "hPa"}, low=10)
        rig.volts(5.5, 1)
        rig.hold_at(5.5)
        ballast = [None] * 2000
        at = size = room = spare = unit = done = saved = in_torr = None
        for room in range(0, 40000, 800):
            spare = [bytearray(3000) for _ in range(room // 3000)] + [bytearray(room % 3000)]
            gc.collect()
            at, size = 0, 1 << 18
            while size > 64:
                try:
                    ballast[at] = bytearray(size)
                    at += 1
                except MemoryError:
                    size //= 2
            unit = "Torr" if rig.store["unit"] == "hPa" else "hPa"
            spare = None
            try:
                rig.store.update({"unit": unit})
                done = True
            except MemoryError:
                done = False
            for at in range(2000):
                ballast[at] = None
            gc.collect()
            saved = Store(rig.store.folder)["unit"]
            in_torr = rig.hold_at(5.5, 20)[0] < 0.9
            assert (saved == unit) == (rig.store["unit"] == unit) == done, room
            assert in_torr == (saved == "Torr"), room
            see(done)
        assert [pin.closings for pin in rig.relays[:2]] == [1, 1]
    """,
        heap="500K",
    )
    assert set(outcomes) == {True, False}


def test_further_relays_follow_either_channel_and_are_counted(play):
    assert play("""
        rig = Rig({"relay3.source": "ch2", "relay3.low": 1, "relay4.mode": "above",
                   "relay4.low": 10, "ch2.filter_ms": 0}, filter_ms=0)
        for first, second in ((7.5, 4), (4, 7.5), (7.5, 4)):
            rig.volts(second, 1)
            rig.hold_at(first)
            see([pin.level for pin in rig.relays[2:4]])
        see([list(rig.contacts.counts[2:4]), rig.events.counts[events.RELAY_SWITCHED]])
    """) == [[True, True], [False, False], [True, True], [[2, 2], 6]]


def test_the_healthy_contact_needs_every_configured_channel_and_sound_outputs(play):
    assert play("""
        rig = Rig()
        def healthy():
            rig.run(600)
            see(rig.relays[6].level)
        see(rig.relays[6].level)
        healthy()
        rig.volts(0, 1)
        healthy()
        rig.set({"ch2.gauge": "none"})
        healthy()
        rig.set({"ch2.gauge": "ikr251", "ch2.enable": "off"})
        healthy()
        rig.sound = False
        healthy()
    """) == [False, True, False, True, True, False]


def test_the_analog_output_has_signals_of_its_own_for_a_fault_and_for_over_range(play):
    assert play("""
        rig = Rig(gauge="bpg402", filter_ms=0)
        for volts in (7.75, 1.0, 9.25, 10.2, 0):
            rig.hold_at(volts)
            see(rig.millivolts)
        rig.set({"analog.source": "combined"})
        rig.hold_at(7.75)
        see(rig.millivolts)
    """) == approx([6800, 1400, 8000, 10000, 0, 0], abs=1)


def test_another_board_measures_nothing_until_the_restart(play):
    assert play("""
        rig = Rig(low=10)
        for board in ("norvi-ae04-v", "diy"):
            rig.set({"board": board})
            see(rig.hold_at(5.5)[1:])
    """) == [["fault", False], ["ok", True]]


def test_a_switched_head_with_an_uploaded_table_counts_as_a_cold_cathode(play):
    assert play("""
        rig = Rig(filter_ms=0)
        rig.upload([(2, 1e-9), (10, 1e-2)])
        rig.set(low=1e-6, enable="on")
        see([rig.hold_at(3, 2500)[1:], rig.hold_at(1.8)[1:]])
    """) == [[["ok", True], ["under", False]]]
