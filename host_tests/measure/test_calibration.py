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
                    calibration.calibrate(rig, 0, "factory").send(None)
                except calibration.CalibrationRefusal as refusal:
                    see(refusal.reason)
        rig.calibrate("maximum", None, second)
        see(rig.reading()[0])
    """) == [reasons.BUSY, approx(1000, rel=0.001)]
