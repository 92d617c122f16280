"""The library against simple models. The code under test runs on MicroPython."""

import math
import random
from decimal import Decimal
from itertools import pairwise

import pytest
from pytest import approx

from host_tests.measure.published import POINTS, TORR
from vacuum import fixed, laws, level, presets, rows, units
from vacuum.table import Table


def random_points(generator):
    """A steady curve of 2 to 40 points, whose pressures have up to four digits."""
    count = generator.randint(2, 40)
    low = generator.uniform(-10, 1)
    high = min(low + generator.choice((0.5, 3, 12)), 4)
    pressures = sorted({float(f"{10 ** generator.uniform(low, high):.3e}") for _ in range(count)})
    volts = sorted(mv / 1000 for mv in generator.sample(range(-50, 12000), len(pressures)))
    return list(zip(volts[:: generator.choice((1, -1))], pressures))


def model_rows(points):
    own = {Decimal(str(mbar)) for _, mbar in points}
    grid = (Decimal(digits).scaleb(power) for power in range(-12, 5) for digits in range(10, 100))
    return sorted(own | {row for row in grid if min(own) < row < max(own)})


def model_mbar(points, volts):
    points = sorted(points)
    volts = min(max(volts, points[0][0]), points[-1][0])
    for (volts0, mbar0), (volts1, mbar1) in pairwise(points):
        if volts <= volts1:
            return mbar0 * (mbar1 / mbar0) ** ((volts - volts0) / (volts1 - volts0))


def model_relay(mode, limits, readings):
    """Readings come every 10 ms; None is a fault."""
    limits = sorted(limit for limit in limits if limit)
    closed, run = False, 0
    for mbar in readings:
        close = release = False
        if mbar is None or mode == "off" or not limits:
            release = True
        elif mode == "below":
            close = mbar <= limits[0]
            release = mbar >= (limits[-1] if limits[0] < limits[-1] else limits[0] * 1.1)
        else:
            close = mbar >= limits[-1]
            release = mbar <= (limits[0] if limits[0] < limits[-1] else limits[0] * 0.9)
        run = run + 1 if close else 0
        closed = not release and (closed or run > 10)
        yield closed


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_snaps_to_the_nearest_row_and_the_lower_on_a_tie(on_device, seed):
    generator = random.Random(seed)
    cases, expected = [], []
    for _ in range(12):
        points = random_points(generator)
        all_rows = model_rows(points)
        pairs = generator.choices(list(pairwise(all_rows)), k=20)
        limits = [Decimal(0), Decimal(10**6)] + [row for row, _ in pairs]
        limits += [(low + high) / 2 for low, high in pairs]
        limits += [low + (high - low) * generator.randrange(100) / 100 for low, high in pairs]
        limits = [Decimal(f"{limit:.5e}") for limit in limits]
        cases.append((points, [float(limit) for limit in limits]))
        expected += [float(min(all_rows, key=lambda row: abs(row - x))) for x in limits]
    snapped = on_device(
        """
        from vacuum.table import Table
        for points, limits in cases:
            seen.extend(map(Table(points).snap, limits))
        """,
        cases=cases,
    )
    assert snapped == approx(expected, rel=2e-7, abs=0)


def test_everyday_limits_snap_as_the_manual_says():
    limits = [500, 10, 720, 5, 123.4, 125, 0.0125, 9.96, 0, 5000]
    snapped = [laws.build("tpr280").snap(limit) for limit in limits]
    assert snapped == [500, 10, 720, 5, 120, 120, 0.012, 10, 5e-4, 1000]


def test_every_row_of_every_preset_stays_put_when_saved_and_snapped_again(on_device):
    assert on_device("""
        from vacuum import laws, presets, rows
        for name in presets.NAMES[2:]:
            table = laws.build(name)
            for _, mbar in rows.rows(table):
                if table.snap(json.loads(json.dumps(mbar))) != mbar:
                    see([name, mbar])
        see("done")
    """) == ["done"]


@pytest.mark.parametrize("seed", range(3))
def test_a_reading_is_interpolated_along_log_pressure(on_device, seed):
    generator = random.Random(seed)
    cases = []
    for _ in range(20):
        points = random_points(generator)
        signals = [generator.randrange(-100_000, 12_100_000) for _ in range(30)]
        cases.append((points, signals + [round(volts * 1e6) for volts, _ in points]))
    readings = on_device(
        """
        from vacuum import level
        from vacuum.table import Table
        for points, signals in cases:
            table = Table(points)
            table.signals[:] = type(table.signals)("i", signals[30:])  # exact in single precision
            seen.extend(level.to_mbar(table.level_at(signal)) for signal in signals)
        """,
        cases=cases,
    )
    expected = [model_mbar(points, x / 1e6) for points, signals in cases for x in signals]
    assert readings == approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("seed", range(3))
def test_the_relay_follows_its_rule(on_device, seed):
    generator = random.Random(seed)
    pressures = [None, 0.5, 0.89, 0.91, 1, 1.09, 1.11, 3, 4.4, 4.6, 5, 5.4, 5.6, 20]
    cases = []
    for _ in range(40):
        readings = []
        for _ in range(30):
            readings += [generator.choice(pressures)] * generator.choice((1, 5, 10, 11, 15))
        mode = generator.choice(("below", "above", "below", "above", "off"))
        cases.append((mode, generator.choices((None, 1, 5), k=2), readings))
    states = on_device(
        """
        from vacuum import level
        from vacuum.relay import RelayRule
        for mode, limits, readings in cases:
            rule = RelayRule()
            rule.configure(mode, *limits)
            for mbar in readings:
                rule.release() if mbar is None else rule.update(level.from_mbar(mbar), 10)
                see(rule.closed)
        """,
        cases=cases,
    )
    assert states == [closed for case in cases for closed in model_relay(*case)]
    assert any(states)


def test_the_fixed_point_steps_are_as_exact_as_they_say():
    generator = random.Random(1)
    for _ in range(3000):
        value, factor = generator.randrange(-(2**23), 2**23), generator.randrange(2**30)
        assert 0 <= (value * factor >> 24) - fixed.multiply(value, factor) <= 3
        whole = generator.randrange(1, 2**24)
        part = generator.randrange(whole)
        assert fixed.fraction(part, whole) == (part << 24) // whole
    for fraction in [*range(0, level.OCTAVE, 1021), level.OCTAVE - 1]:
        assert 2**23 <= level.mantissa(fraction) < 2**24
        assert level.mantissa(fraction) == approx(2 ** (23 + fraction / level.OCTAVE), rel=2e-6)


@pytest.mark.parametrize("gauge", POINTS)
def test_a_preset_gives_its_published_points(gauge):
    table = laws.build(gauge)
    for volts, mbar in POINTS[gauge]:
        assert table.mbar_at(volts) == approx(mbar, rel=0.005, abs=0)


@pytest.mark.parametrize(
    ("names", "law", "lowest", "highest"),
    [
        ("pkr251", lambda u: 10 ** (1.667 * u - 11.33), 1.82, 8.6),
        ("pcr280", lambda u: 10 ** (u - 5.5), 2.2, 8.5),
        ("ikr251", lambda u: 10 ** (u - 10.625) * TORR, 2.2, 8.5),
        ("itr90 bpg400", lambda u: 10 ** ((u - 7.75) / 0.75), 0.78, 10),
        ("mks910 mks925", lambda u: 10 ** (u - 6) * TORR, 1, 9),
        ("mks910-mbar mks925-mbar", lambda u: 10 ** (u - 4) / 100, 1, 9),
        ("mks972b", lambda u: 10 ** (2 * u - 11) * TORR, 1, 7),
        ("cvm201-log-mbar", lambda u: 10 ** (u - 5), 1, 8),
        ("cdg", lambda u: 133 * u / 10, 0.001, 10),
        ("cdg-1torr", lambda u: TORR * u / 10, 0.001, 10),
        ("cdg-100torr", lambda u: TORR * u * 10, 0.001, 10),
        ("cdg-1000torr", lambda u: TORR * u * 100, 0.001, 10),
        ("cmr", lambda u: 133 * (u - 1) / 8, 1.001, 9.8),
    ],
)
def test_a_preset_without_published_points_follows_its_law(names, law, lowest, highest):
    # The PKR's law is printed with rounded constants.
    tolerance = 0.02 if names == "pkr251" else 0.0015
    for name in names.split():
        table = laws.build(name, full_scale=133)
        for step in range(201):
            volts = lowest + (highest - lowest) * (step / 200) ** 2
            assert table.mbar_at(volts) == approx(law(volts), rel=tolerance, abs=0)


@pytest.mark.parametrize("name", presets.NAMES[2:])
def test_a_presets_range_lies_within_its_error_bands_and_its_law_inverts(name):
    table = laws.build(name)
    dead_below, dead_above = table.alive or (0, math.inf)
    assert dead_below < table.signals[0] - 5000 and table.signals[-1] + 5000 < dead_above
    for _, mbar in list(rows.rows(table))[::7]:
        assert table.mbar_at(table.volts_at(mbar)) == approx(mbar, rel=2e-3, abs=0)


def test_the_rows_are_the_two_digit_pressures_and_the_points():
    points = [(1, 0.0955), (2, 0.1), (3, 0.1234), (4, 1013.25)]
    assert [mbar for _, mbar in rows.rows(Table(points))] == list(map(float, model_rows(points)))


def test_the_numbers_that_modbus_gives_to_gauges_and_units_never_change():
    assert " ".join(presets.NAMES).startswith(
        "none custom tpr280 pcr280 pkr251 ikr251 frg700 thyracont-vsp thyracont-vcp thyracont-vsi "
        "ttr91 ttr101 itr90 bpg400 bpg402 apg-m apg-l mks910 mks910-mbar mks925 mks925-mbar "
        "mks972b cvm201-log cvm201-log-mbar convectron-s cdg cdg-1torr cdg-10torr cdg-100torr "
        "cdg-1000torr cmr raw-pirani"
    )
    assert units.NAMES == ("mbar", "hPa", "Pa", "kPa", "Torr", "mTorr")
