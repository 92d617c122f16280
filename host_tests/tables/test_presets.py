import pytest
from pytest import approx

from host_tests.measure.published import TORR
from vacuum import laws, presets, rows


@pytest.mark.parametrize(
    ("name", "signals"),
    [
        ("ikr251", [0, 1.0]),
        ("ikr270", [0, 1.0]),
        ("thyracont-vsi", [1.0, 9.8]),
        ("ptr225", [0, 0.4]),
        ("wrg", [1.0, 1.1, 1.2, 1.3, 10.2]),
        ("apgx-h", [9.5, 9.6, 9.7]),
        ("apg-m", [1.7]),
        ("apg-l", [1.7]),
        ("ttr101", [0.45]),
        ("bpg402", [0.1, 0.3, 0.5]),
        ("pbr260", [0.3, 0.5]),
        ("cvm201-log", [0, 10]),
        ("convectron-s", [0.29, 10]),
        ("cdg", [11]),
    ],
)
def test_an_error_signal_lies_outside_the_heads_band(name, signals):
    lowest, highest = laws.build(name).alive
    assert [volts for volts in signals if lowest < volts * 1e6 < highest] == []


@pytest.mark.parametrize(
    ("name", "law", "lowest", "highest"),
    [
        ("wrg", lambda u: 10 ** (1.5 * u - 12), 2, 10),
        ("apgx-h", lambda u: 10 ** (u - 6.125) * TORR, 1.91, 9.125),
        ("ikr270", lambda u: 10 ** (1.25 * u - 12.75), 1.96, 8.6),
        ("pbr260", lambda u: 10 ** ((u - 7.75) / 0.75), 0.775, 10),
        ("ptr225", lambda u: 1e-9 * 10 ** ((u - 2 / 3) * 0.75), 0.667, 10),
        ("ptr90", lambda u: 10 ** ((u - 6.8) / 0.6), 1.82, 8.6),
        ("mks901p", lambda u: 10 ** (u - 6) * TORR, 1, 9),
    ],
)
def test_a_preset_follows_its_makers_formula(name, law, lowest, highest):
    for volts in (lowest, (lowest + highest) / 2, highest):
        assert laws.build(name).mbar_at(volts) == approx(law(volts), rel=1e-4, abs=0)


def test_a_table_knows_its_kind_of_head():
    for preset in presets.PRESETS:
        table = laws.build(preset.name)
        assert table.kind == preset.kind
        assert table.linear == (preset.kind == "manometer") == (table.interpolation == "linear")
    alone = [preset.name for preset in presets.PRESETS if preset.kind == "cold-cathode"]
    assert alone[:4] == ["ikr251", "thyracont-vsi", "ikr270", "ptr225"]
    scaled = [preset.name for preset in presets.PRESETS if preset.needs_full_scale]
    assert scaled[:2] == ["cdg", "cmr"]


def test_a_manometers_rows_are_its_ends_and_the_two_digit_pressures():
    pressures = [mbar for _, mbar in rows.rows(laws.build("cmr", 133))]
    assert pressures == [0.0133, *rows.two_digit(0.0133, 146.3), 146.3]


@pytest.mark.parametrize("name", ["pirani", "mbar", "", "custom", 'tpr280","pirani'])
def test_only_a_presets_name_builds_a_table(name):
    with pytest.raises(ValueError, match="no preset"):
        laws.build(name)


def test_entries_are_text():
    entries = {entry.split()[0]: entry for entry in presets.entries()}
    assert entries["cmr"] == "cmr | 0.4 10.5 | linear mbar 1 8 1.1 FS"
    assert entries["raw-pirani"].startswith("raw-pirani | | curve mbar 0.17231:0.001 0.17343:")
