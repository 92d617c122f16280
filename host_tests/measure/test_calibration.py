"""Calibration on MicroPython, on a stepped clock."""

import pytest
from pytest import approx

from app.measure import calibration_reasons as reasons


def test_minimum_and_maximum_fit_a_bare_sensor_in_either_order(play):
    # This head runs from -13 mV to 1 V, so at vacuum it starts out as a fault.
    results = play("""
        for order in (("minimum", "maximum"), ("maximum", "minimum")):
            rig = Rig(gauge="raw-pirani", divider=1, filter_ms=0)
            for action in order:
                rig.hold_at(-0.013 if action == "minimum" else 1.0)
                rig.calibrate(action)
            see([rig.hold_at(volts)[0] for volts in (-0.013, 0.38381, 1.0)])
    """)
    assert results == [approx([0.001, 0.1, 1000], rel=0.02)] * 2


def test_a_reference_is_matched_and_the_far_end_stays(play):
    assert play("""
        rig = Rig(filter_ms=0, gas_factor=2)
        rig.hold_at(3.6)
        see(rig.calibrate("reference", 0.02)["volts"])
        see(rig.reading()[0])
        see(rig.hold_at(8.49)[0])
        see(rig.events.counts[events.CALIBRATED])
    """) == approx([3.6, 0.02, 2 * 10**2.99, 1], rel=0.002)


def test_zeroing_a_manometer_moves_its_whole_line(play):
    assert play("""
        rig = Rig(gauge="cdg", full_scale=10, filter_ms=0)
        rig.hold_at(0.05)
        see(rig.calibrate("minimum")["gain"])
        see(rig.hold_at(6.05)[0])
    """) == approx([1, 6], rel=0.001)


def test_maximum_means_atmosphere_on_a_head_that_reads_beyond_it(play):
    assert play("""
        rig = Rig(gauge="ttr101")
        rig.hold_at(10.1)
        rig.calibrate("maximum")
        see(rig.reading()[0])
    """) == approx([1013.25], rel=0.001)


def test_the_factory_values_can_be_restored_without_a_signal(play):
    assert play("""
        rig = Rig(cal_gain=1.01, cal_offset=0.1)
        rig.hold_at(0)
        rig.calibrate("factory")
        see([rig.store["ch1.cal_gain"], rig.store["ch1.cal_offset"]])
    """) == [[1, 0]]


def test_no_calibration_hides_an_active_heads_open_lead(play):
    assert play("""
        rig = Rig(cal_offset=3)
        see(rig.hold_at(0)[1])
    """) == ["fault"]


@pytest.mark.parametrize(
    ("gauge", "volts", "call", "reason"),
    [
        ("none", 5, "'minimum'", reasons.NO_SIGNAL),
        ("tpr280", 0, "'minimum'", reasons.NO_SIGNAL),
        ("raw-pirani", 0, "'minimum'", reasons.NO_SIGNAL),
        ("tpr280", 5.5, "'reference', 1, lambda n: rig.volts(5.5 * (n < 30))", reasons.NO_SIGNAL),
        ("tpr280", 5.5, "'reference', 1, lambda n: rig.volts(5.5 + n % 2 / 10)", reasons.UNSTEADY),
        ("tpr280", 5.5, "'reference', 1, lambda n: rig.volts(5.5 - n / 2000)", reasons.UNSTEADY),
        ("tpr280", 8.5, "'minimum'", reasons.IMPLAUSIBLE),
        ("tpr280", 2.2, "'maximum'", reasons.IMPLAUSIBLE),
        ("tpr280", 5.5, "'reference', 100", reasons.IMPLAUSIBLE),
        ("raw-pirani", 1.088, "'minimum'", reasons.IMPLAUSIBLE),
        ("tpr280", 5.5, "'reference', 2000", reasons.OUT_OF_RANGE),
        ("tpr280", 5.5, "'reference', float('nan')", reasons.OUT_OF_RANGE),
        ("cdg-10torr", 10, "'maximum'", reasons.OUT_OF_RANGE),
        ("tpr280", 5.5, "'reference', 1, lambda n: rig.set(gas_factor=2)", reasons.CHANGED),
        ("tpr280", 5.5, "'reference'", reasons.BAD_REQUEST),
        ("tpr280", 5.5, "'reference', True", reasons.BAD_REQUEST),
        ("tpr280", 5.5, "'span'", reasons.BAD_REQUEST),
    ],
)
def test_a_refusal_gives_its_reason_and_keeps_the_old_calibration(play, gauge, volts, call, reason):
    assert play(f"""
        rig = Rig(gauge={gauge!r}, cal_gain=1.0009765625)
        rig.hold_at({volts})
        see(rig.calibrate({call}))
        see([rig.store["ch1.cal_gain"], rig.store["ch1.cal_offset"], rig.channel.calibrating])
    """) == [reason, [approx(1.0009765625), 0, False]]


def test_a_channel_takes_one_calibration_at_a_time(play):
    assert play("""
        from app.measure import calibration
        rig = Rig()
        rig.hold_at(8.45)
        def second(wait):
            if wait == 1:
                try:
                    calibration.calibrate(rig.channel, 0, rig.store, None, "factory").send(None)
                except calibration.Refusal as refusal:
                    see(refusal.reason)
        rig.calibrate("maximum", None, second)
        see(rig.reading()[0])
    """) == [reasons.BUSY, approx(1000, rel=0.001)]


def test_maximum_on_a_manometer_that_ends_just_below_atmosphere_keeps_its_slope(play):
    assert play("""
        rig = Rig(gauge="cdg", full_scale=1000, filter_ms=0)
        rig.hold_at(10.1325)
        rig.calibrate("maximum")
        see(rig.hold_at(5)[0])
    """) == approx([500], rel=0.001)


def test_no_reference_moves_any_other_reading_by_much_more_than_its_own_correction(play):
    results = play(
        """
        from vacuum import laws
        rig = Rig(filter_ms=0)
        for name in names:
            table = laws.build(name)
            first, last = table.signals[0] / 1e6, table.signals[-1] / 1e6
            probes = [first + (last - first) * share for share in (0.005, 0.1, 0.35, 0.7, 0.99)]
            rig.set(gauge=name)
            before = [rig.hold_at(volts, 16)[0] for volts in probes]
            for at in (1, 2, 3):
                rig.set(cal_gain=1, cal_offset=0)
                rig.hold_at(probes[at], 16)
                if type(rig.calibrate("reference", before[at] * 1.05)) is dict:
                    after = [rig.hold_at(volts, 16)[0] for volts in probes]
                    see([name, [new / old for new, old in zip(after, before)], at])
        """,
        names=["tpr280", "pkr251", "apg-m", "apg-l", "convectron-s", "cdg", "cmr", "raw-pirani"],
    )
    for name, ratios, at in results:
        assert ratios[at] == approx(1.05, rel=0.003), name
        assert all(0.83 < ratio < 1.2 for ratio in ratios), (name, ratios)
    assert [name for name, _, _ in results].count("tpr280") == 3


def test_a_reference_on_a_flat_curve_is_refused(play):
    assert play("""
        rig = Rig(gauge="convectron-s", filter_ms=0)
        rig.hold_at(2.2168)
        see(rig.calibrate("reference", 1.3332 * 0.95))
        see(rig.hold_at(0.4174)[:2])
    """) == [reasons.IMPLAUSIBLE, [approx(6.67e-3, rel=0.01), "ok"]]


def test_a_reference_may_come_with_its_unit(play):
    assert play("""
        rig = Rig(filter_ms=0)
        rig.hold_at(5.5)
        rig.calibrate("reference", "800 mTorr")
        see(rig.reading()[0])
        see(rig.calibrate("reference", "760 Torr"))
        see(rig.calibrate("reference", "1 psi"))
    """) == [approx(1.0666, rel=0.002), reasons.OUT_OF_RANGE, reasons.BAD_REQUEST]


def test_a_meters_reading_sets_the_divider_unless_it_is_far_off(play):
    assert play("""
        rig = Rig(filter_ms=0, cal_offset=0.1)
        rig.hold_at(5)
        for volts in (5500, 0.5, 12):
            see(rig.calibrate("divider", volts))
        see(rig.calibrate("divider", 5.5)["divider"])
        rig.run(20)
        see(rig.reading()[0])
    """) == [
        *[reasons.OUT_OF_RANGE] * 2,
        reasons.IMPLAUSIBLE,
        approx(4.73, rel=0.001),
        approx(1, rel=0.002),
    ]
