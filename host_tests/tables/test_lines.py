"""Linear tables, and what is made of any table: approximation, download and file."""

import random
import struct
from binascii import crc32

import pytest
from pytest import approx

from vacuum import download, laws, presets, rows, stored_table
from vacuum.snapping import snap
from vacuum.steps import finish
from vacuum.table import Table


def six_digits(value):
    return float(f"{value:.5e}")


def curves(seed):
    """(points, interpolation): long and short, smooth and rough, rising and falling."""
    generator = random.Random(seed)
    for count in (2, 9, 64, 65, 512):
        shares = [index / (count - 1) for index in range(count)]
        rough = sorted(generator.sample(range(1, 100_000), count))
        for pressures, law in (
            ([10 ** (7 * share**2 + share - 5) for share in shares], "log"),
            ([10 ** (step / 6000 - 12) for step in rough], "log"),
            ([1000 * share for share in shares], "linear"),
            ([step / 100 for step in rough], "linear"),
        ):
            start, span = generator.choice(((-0.5, 12), (10, -9), (0, 0.06)))
            volts = [round(start + span * share, 6) for share in shares]
            yield list(zip(volts, map(six_digits, pressures))), law


def test_a_linear_table_is_straight_between_its_points():
    table = Table([(0.5, 200), (4.5, 1000)], interpolation="linear")
    assert [table.mbar_at(volts) for volts in (0, 0.5, 2.5, 4.5, 9)] == [200, 200, 600, 1000, 1000]
    assert [table.volts_at(mbar) for mbar in (0, 600, 2000)] == approx([0.5, 2.5, 4.5])
    assert {mbar: volts for volts, mbar in rows.rows(table)}[600] == approx(2.5)


def test_a_linear_table_from_zero_reads_down_four_decades():
    table = Table([(1, 0), (5, 1000)], interpolation="linear")
    assert table.range() == (0.1, 1000)
    assert (table.mbar_at(1.5), table.mbar_at(1.004), table.snap(0.123)) == (125, 1, 0.12)
    assert list(Table(rows.points(table), interpolation="linear").levels) == list(table.levels)


def test_an_unknown_interpolation_is_refused():
    with pytest.raises(ValueError, match="log or linear"):
        Table(interpolation="cubic")


def test_an_approximation_stays_within_its_tolerance_and_keeps_the_ends(on_device):
    cases = list(curves(1))
    results = on_device(
        """
        from vacuum.approximation import approximate
        from vacuum.steps import finish
        from vacuum.table import Table
        for points, law in cases:
            table, lines = Table(points, 0, law), Table()
            signals, levels = lines.signals, lines.levels = finish(approximate(table))
            middles = [(signals[at] + signals[at - 1]) // 2 for at in range(1, len(signals))]
            probes = middles + list(table.signals)
            worst = max(abs(lines.level_at(x) - table.level_at(x)) for x in probes)
            ends = [[its.signals[at], its.levels[at]] for its in (table, lines) for at in (0, -1)]
            see([100 * (2 ** (worst / 2**22) - 1), ends[:2] == ends[2:], len(levels)])
        """,
        cases=cases,
    )
    for (points, law), (percent, same_ends, count) in zip(cases, results, strict=True):
        assert same_ends and percent <= (0.03 if law == "log" else 0.05)
        assert count == len(points) or law == "linear" or len(points) > 64
    smooth_log, _, straight, _ = (count for _, _, count in results[-4:])
    assert smooth_log < 140 and straight < 230


def test_a_download_has_its_announced_length_and_the_tables_rows(on_device):
    cases = list(curves(2))
    results = on_device(
        """
        from vacuum import download, rows
        from vacuum.steps import finish
        from vacuum.table import Table
        for points, law in cases:
            table = Table(points, 0, law)
            for all_rows in (False, True):
                text = "".join(download.lines(table, all_rows))
                see([text, finish(download.length(table, all_rows))])
        """,
        cases=cases,
    )
    assert all(len(text) == length for text, length in results)
    for index, (points, law) in enumerate(cases):
        table = Table(points, interpolation=law)
        own, every = (text.splitlines() for text, _ in results[2 * index : 2 * index + 2])
        assert own[:2] == ["volts,mbar", f"# interpolation: {law}"]
        for written, pairs in ((own[2:], rows.points(table)), (every[1:], rows.rows(table))):
            volts, mbar = zip(*pairs)
            assert [float(line.split(",")[1]) for line in written] == list(mbar)
            assert [float(line.split(",")[0]) for line in written] == approx(volts, abs=2e-4)


@pytest.mark.parametrize("name", presets.NAMES[2:])
def test_a_download_is_what_rows_writes(name):
    table = laws.build(name)
    text = "".join(download.lines(table))
    assert text == "".join(rows.csv(rows.points(table), table.interpolation))
    assert finish(download.length(table)) == len(text)


def test_a_log_table_is_stored_as_it_always_was(tmp_path):
    name = stored_table.write(str(tmp_path), Table([(0.5, 0), (1, 1), (2, 4)]))
    content = struct.pack("<5i", 1_000_000, 2_000_000, 0, 2 << 22, 500_000)
    assert name == f"table-{crc32(content):08x}.bin"
    assert (tmp_path / name).read_bytes() == content


def test_a_stored_table_comes_back_and_snaps_from_its_file(on_device, tmp_path):
    results = on_device(
        """
        from vacuum import stored_table
        from vacuum.snapping import snap
        from vacuum.table import Table
        for law in ("log", "linear"):
            name = stored_table.write(folder, Table([(0, 0), (1, 123.4), (5, 1000)], 0, law))
            table = stored_table.read(folder, name)
            with stored_table.StoredLevels(folder, name) as levels:
                snapped = [snap(levels, mbar) for mbar in (0, 123, 777, 1e9)]
            see([name[-4:], table.interpolation, stored_table.is_whole(folder, name), snapped])
        """,
        folder=str(tmp_path),
    )
    assert results == [
        [".bin", "log", True, [123.4, 123.4, 780, 1000]],
        [".lin", "linear", True, [0.1, 123.4, 780, 1000]],
    ]


@pytest.mark.parametrize("damage", [lambda c: c[:-4], lambda c: b"", lambda c: b"?" + c[1:]])
def test_a_damaged_file_is_not_read(tmp_path, damage):
    name = stored_table.write(str(tmp_path), laws.build("apg-m"))
    (tmp_path / name).write_bytes(damage((tmp_path / name).read_bytes()))
    assert not stored_table.is_whole(str(tmp_path), name)
    with pytest.raises(ValueError, match="damaged"):
        stored_table.read(str(tmp_path), name)


def test_what_is_no_pressure_snaps_to_an_end():
    levels = laws.build("tpr280").levels
    limits = (float("nan"), -1, 1e-40, float("inf"), 10**40)
    assert [snap(levels, mbar) for mbar in limits] == [5e-4, 5e-4, 5e-4, 1000, 1000]
