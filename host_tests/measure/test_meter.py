"""The meter on MicroPython, on a stepped clock."""

import struct

import pytest
from pytest import approx

from host_tests.measure.published import TORR
from vacuum import presets

FAULT = [None, "fault", False]


def near(mbar, status="ok", relay=False):
    return [approx(mbar, rel=0.002), status, relay]


def test_there_is_no_number_and_no_alarm_before_the_first_sample(play):
    assert play("""
        rig = Rig(low=1000)
        see(rig.reading())
        see(rig.meter.packed.hex())
        rig.run(300)
        see(rig.events.errors + rig.events.counts[events.HEAD1_FAULT])
    """) == [FAULT, "7fc00000" * 2, 0]


def test_each_band_of_a_head_has_its_status_and_the_ends_are_exact(play):
    lowest = struct.unpack("f", struct.pack("f", 5e-9))[0]
    assert play("""
        rig = Rig(gauge="frg700", filter_ms=0)
        for volts in (0.49, 0.51, 1.81, 6.8, 8.61, 9.49, 9.51, -0.2):
            see(rig.hold_at(volts))
    """) == [
        FAULT,
        [approx(lowest, rel=1e-7), "under", False],
        [approx(lowest, rel=1e-7), "under", False],
        near(1),
        [1000, "over", False],
        [1000, "over", False],
        FAULT,
        FAULT,
    ]


def test_a_signal_exactly_at_either_end_of_any_preset_is_in_range(play):
    statuses = play(
        """
        rig = Rig(filter_ms=0)
        for name in names:
            rig.set(gauge=name)
            for end in (0, -1):
                see(rig.hold_at(rig.store.gauges[0].signals[end] / 1e6, 20)[1])
        """,
        names=presets.NAMES[2:],
    )
    assert statuses == ["ok"] * 2 * len(presets.NAMES[2:])


def test_a_new_unit_or_gas_factor_shows_at_once_and_leaves_the_relay_closed(play):
    assert play("""
        rig = Rig(low=10)
        rig.hold_at(5.5)
        for unit in ("hPa", "Pa", "kPa", "Torr", "mTorr"):
            rig.set({"unit": unit})
            see(rig.reading())
        rig.set({"unit": "mbar"}, gas_factor=1.7)
        see(rig.reading())
        see(rig.relays[0].closings)
    """) == [near(value, relay=True) for value in (1, 100, 0.1, 1 / TORR, 1000 / TORR, 1.7)] + [1]


def test_limits_apply_to_the_pressure_after_the_gas_factor(play):
    assert play("""
        rig = Rig(low=1.5, gas_factor=2)
        see(rig.hold_at(5.5))
    """) == [near(2)]


@pytest.mark.parametrize("filter_ms", [400, 4000])
def test_the_filter_covers_99_percent_of_a_step_in_its_response_time(play, filter_ms):
    early, due, late = play(
        """
        rig = Rig(filter_ms=filter_ms)
        rig.hold_at(3.5)
        for ms in (filter_ms // 5, filter_ms * 4 // 5, filter_ms * 2):
            rig.hold_at(7.5, ms)
            see((rig.channel.volts() - 3.5) / 4)
        """,
        filter_ms=filter_ms,
    )
    assert early == approx(0.63, abs=0.06)
    assert due == approx(0.99, abs=0.005)
    assert late == approx(1, abs=1e-4)


def test_a_fault_bypasses_the_slowest_filter_both_ways(play):
    assert play("""
        rig = Rig(filter_ms=4000, low=10)
        see(rig.hold_at(5.5))
        see(rig.hold_at(0, 13))
        see(rig.events.errors)
        see(rig.hold_at(7.5, 13))
        see(rig.events.errors)
    """) == [near(1, relay=True), FAULT, 1, near(100), 0]


def test_a_relay_takes_100_ms_to_close_and_one_reading_to_release(play):
    assert play("""
        rig = Rig(filter_ms=0, low=1, high=10)
        rig.run(200)
        for volts, ms in ((5, 99), (5, 20), (6, 500), (7, 13), (6, 500)):
            see(rig.hold_at(volts, ms)[2])
    """) == [False, True, True, False, False]


def test_a_limit_at_the_end_of_the_range_is_reached_beyond_it(play):
    assert play("""
        rig = Rig(low=0)
        see(rig.hold_at(1.5)[1:])
        rig.set(relay="above", low=5000)
        see(rig.hold_at(9, 1000)[1:])
    """) == [["under", True], ["over", True]]


@pytest.mark.parametrize("mode", ["below", "above"])
def test_pulling_and_plugging_any_heads_cable_never_closes_its_relay(play, mode):
    # The limit is as near as can be, so the sweep spends the longest time beyond it.
    names = [name for name in presets.NAMES[2:] if not name.startswith("cdg")]
    results = play(
        """
        from vacuum import laws
        rig = Rig(relay=mode)
        for name in names:
            rig.set(gauge=name, low=None)
            table = laws.build(name)
            for share, filter_ms in ((0.15, 0), (0.6, 400), (0.97, 0), (0.97, 4000)):
                volts = (table.signals[0] + share * (table.signals[-1] - table.signals[0])) / 1e6
                limit = table.mbar_at(volts) * (0.85 if mode == "below" else 1.15)
                rig.hold_at(0, 20)
                rig.set(low=limit, filter_ms=filter_ms)
                rig.sweep(0, volts, 250)
                rig.sweep(volts, 0, 120)
                see([name, rig.reading(), rig.relays[0].closings])
        """,
        names=names,
        mode=mode,
    )
    assert results == [[name, FAULT, 0] for name in names for _ in range(4)]


def test_a_stall_in_the_middle_of_a_cable_pull_does_not_count_as_holding(play):
    assert play("""
        rig = Rig(filter_ms=0, low=800)
        for stall_at in range(30):
            rig.hold_at(8.5)
            rig.sweep(8.5, 0, 100, stall_at)
        see(rig.relays[0].closings)
    """) == [0]


def test_a_manometers_open_lead_reads_as_vacuum_unless_it_is_pulled_up(play):
    pulled_down, pulled_up = play("""
        rig = Rig(gauge="cdg", full_scale=100)
        see(rig.hold_at(0))
        see(rig.hold_at(12.9))
    """)
    assert pulled_down == near(0.01, "under")
    assert pulled_up == FAULT


def test_a_signal_that_the_converter_clips_is_a_fault(play):
    assert play("""
        rig = Rig(divider=1, filter_ms=0)
        see(rig.hold_at(5.5))
        see(rig.hold_at(7))
    """) == [near(1), FAULT]


def test_a_small_signal_is_converted_at_a_finer_gain(play):
    assert play("""
        rig = Rig(gauge="raw-pirani", divider=1)
        see(rig.channel.scale.step)
        rig.set(divider=4.3)
        see(rig.channel.scale.step)
        see(rig.meter.channels[1].scale.step)
    """) == [approx(62.5, abs=1), approx(15.625 * 4.3, abs=1), approx(125 * 4.3, abs=1)]


def test_a_channel_without_a_gauge_is_a_fault_without_an_alarm(play):
    assert play("""
        rig = Rig(low=10)
        rig.hold_at(5.5)
        rig.set(gauge="none")
        see(rig.reading())
        rig.hold_at(0, 1000)
        see(rig.events.errors)
    """) == [FAULT, 0]


def test_a_converter_that_is_missing_or_fails_is_a_fault_that_clears_by_itself(play):
    alive, dead = [near(1, relay=True), 0], [FAULT, 1 << 2]
    assert play("""
        rig = Rig(low=10)
        for failures in (-1, 0, -1, 0):
            rig.converter.failures = failures
            samples = rig.meter.samples
            see([rig.hold_at(5.5, 1000), rig.events.errors])
            assert rig.meter.samples - samples == 250
    """) == [dead, alive, dead, alive]


def test_one_disturbed_transfer_changes_nothing(play):
    assert play("""
        rig = Rig(low=10, filter_ms=0)
        rig.hold_at(5.5)
        rig.converter.failures = 1
        rig.run(30)
        see(rig.hold_at(5.5, 30))
        see([rig.relays[0].closings, rig.events.counts[events.HEAD2_FAULT]])
    """) == [near(1, relay=True), [1, 0]]


def test_a_lost_timer_callback_is_armed_again_before_anything_is_stale(play):
    assert play("""
        rig = Rig(low=10)
        rig.hold_at(5.5)
        rig.timer.callback = None
        see(rig.hold_at(5.5, 1000))
        see(rig.relays[0].closings)
    """) == [near(1, relay=True), 1]


def test_a_stale_sample_is_a_fault_but_a_stall_of_everything_is_not(play):
    assert play("""
        rig = Rig(low=10)
        rig.hold_at(5.5)
        rig.stall(2000)
        rig.meter.tick()
        see(rig.reading())
        for _ in range(5):
            rig.meter.tick()
        see([rig.reading(), rig.events.errors])
        see([rig.hold_at(5.5), rig.events.errors])
    """) == [near(1, relay=True), [FAULT, 1 << 5], [near(1, relay=True), 0]]


def test_stopping_releases_the_relays_for_good(play):
    assert play("""
        rig = Rig(low=10)
        rig.hold_at(5.5)
        queued = rig.timer.callback
        rig.meter.stop()
        queued(None)
        see(rig.hold_at(5.5, 500))
    """) == [FAULT]


def test_an_uploaded_curve_may_fall_and_gets_bands_of_its_own(play):
    assert play("""
        rig = Rig(filter_ms=0)
        rig.upload([(4, 0.01), (3, 1), (1, 100)])
        for volts in (4.5, 4.1, 3.5, 2, 0.9, 0):
            see(rig.hold_at(volts))
    """) == [FAULT, near(0.01, "under"), near(0.1), near(10), near(100, "over"), FAULT]


def test_a_damaged_table_is_a_fault_until_it_is_uploaded_again(play):
    assert play("""
        rig = Rig()
        rig.upload([(1, 1), (3, 100)])
        with open(rig.store.folder + "/" + rig.store["ch1.table"], "r+b") as file:
            file.write(b"x")
        rig.restart()
        rig.set(filter_ms=0)
        see(rig.hold_at(2))
        rig.upload([(1, 1), (3, 100)])
        see(rig.hold_at(2))
    """) == [FAULT, near(10)]


def test_measuring_and_every_rule_allocate_nothing(play):
    assert play("""
        import micropython
        rig = Rig(
            {
                "unit": "mTorr", "ch2.gauge": "ikr251", "ch2.enable": "auto", "ch2.on_below": 0.1,
                "combined.crossover": 1e-3, "relay3.source": "combined", "relay3.low": 1e-2,
            },
            low=1, cal_gain=1.01, gas_factor=1.7,
        )
        rig.run(200)
        def sweep():
            for microvolts in range(2400000, 500000, -3001):
                rig.converter.inputs[0] = microvolts
                rig.converter.inputs[1] = 1700000
                rig.run(24, False)
        micropython.heap_lock()
        sweep()
        micropython.heap_unlock()
        see([rig.contacts.closed & 0x25, rig.reading(1)[1]])
    """) == [[0x25, "ok"]]


def test_the_compiled_arithmetic_equals_its_plain_twin(play):
    assert play("""
        import random
        from array import array
        from vacuum import kernel_plain as plain, kernel_viper as viper
        random.seed(1)
        def both(name, *arguments):
            assert getattr(plain, name)(*arguments) == getattr(viper, name)(*arguments), arguments
        for count in range(3000):
            both("multiply", random.randint(-6144000, 16000000), random.randint(0, 50 << 24))
            signal, before = random.randint(-2000000, 17000000), random.randint(0, 17000000 << 4)
            both("smoothed", before, signal, random.choice((0, 7, 1000)), random.choice((0, 4000)))
            level = random.randint(-50 << 22, 30 << 22)
            buffers = bytearray(5), bytearray(5)
            plain.write_level(buffers[0], 1, level)
            viper.write_level(buffers[1], 1, level)
            assert buffers[0] == buffers[1], level
            size = random.randint(2, 9)
            signals = sorted({random.randint(-1000000, 15000000) for _ in range(size)})
            levels = array("i", sorted(random.randint(-46 << 22, 20 << 22) for _ in signals))
            signals = array("i", signals[::-1] if count % 2 else signals)
            for signal in (random.randint(-2000000, 17000000), random.choice(signals)):
                both("level_at", signals, levels, len(signals) - 1, signal)
        see(count)
    """) == [2999]
