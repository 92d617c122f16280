"""The history's files and rows, on MicroPython's littlefs without a board."""

import textwrap
from pathlib import Path

from host_tests.support import micropython

NOON = 1_800_014_400  # 2027-01-15T12:00:00Z


def play(source):
    """What the source passes to `see`. It has `it`, a rig.Controller."""
    return micropython.run(
        f"import json, os, sys\nsys.path.append({str(Path(__file__).parent)!r})\n"
        f"from rig import FOLDER, Controller\nit, seen, NOON = Controller(), [], {NOON}\n"
        f"see = seen.append\n{textwrap.dedent(source)}\nprint(json.dumps(seen))"
    )


def test_a_row_has_each_readings_least_and_greatest_or_no_number():
    (rows,) = play("""
        from rig import Reading
        it.combined = Reading()
        it.channels[0].see(5e-9, 1000)
        it.combined.see(2, 3)
        it.run(2)
        it.system.uptime_s += 5
        it.channels[1].see(7)
        see(it.rows())
    """)
    assert rows == [
        ",not set,1,60,5.00e-09,1.00e+03,,,2.00e+00,3.00e+00",
        ",not set,1,120,1.00e+00,1.00e+00,,,,",
        ",not set,1,125,,,7.00e+00,7.00e+00,,",
    ]


def test_a_clock_that_is_given_late_dates_its_own_start_and_no_other():
    (rows,) = play("""
        it.run(1)
        it.power_on()
        it.run(20)
        it.system.clock_offset = NOON
        it.run(1)
        it.power_on()
        it.run(1)
        see([row.split(",")[:4] for row in it.rows()])
    """)
    assert rows[:2] == [["", "not set", "1", "60"], ["2027-01-15T12:01:00Z", "set", "2", "60"]]
    assert rows[-2:] == [["2027-01-15T12:21:00Z", "set", "2", "1260"], ["", "not set", "3", "60"]]


def test_merged_rows_keep_a_burst_and_never_join_two_starts():
    (rows,) = play("""
        it.run(6)
        it.run(1, 500)
        it.run(5)
        it.power_on()
        it.run(1, 2)
        see([row.split(",")[2:6] for row in it.rows(10, 300)])
    """)
    assert rows == [
        ["1", "300", "1.00e+00", "1.00e+00"],
        ["1", "600", "1.00e+00", "5.00e+02"],
        ["1", "720", "1.00e+00", "1.00e+00"],
        ["2", "60", "2.00e+00", "2.00e+00"],
    ]


def test_three_days_stay_within_the_flash_and_wear_that_the_manual_states():
    stored, used_kb, erases_a_day = play("""
        free = os.statvfs("/")[3]
        it.run(24 * 192 + 7)  # The oldest block has just gone.
        see(it.stored())
        see((free - os.statvfs("/")[3]) * 4)
        see(sum(it.flash.erases) / (it.system.uptime_s / 86400))
    """)
    assert stored == [[1, 60 * minute] for minute in range(193, 24 * 192 + 8)]
    assert len(stored) > 73 * 60
    assert used_kb <= 112
    assert erases_a_day <= 300


def test_a_power_cut_at_any_write_loses_at_most_that_minute():
    outcomes = play("""
        for minutes in (0, 192):
            it.run(minutes)
            it.run(6 - len(it.stored()) % 6)
            image, before = bytes(it.flash.data), it.stored()
            for writes in range(14):
                it.flash.data[:] = image
                it.power_on()
                it.flash.writes_left = writes
                it.run(1)
                is_done = it.flash.writes_left > 0
                it.power_on()
                after_cut = it.stored()
                it.run(7)
                later = it.stored()
                kept = later[: len(after_cut)] == after_cut and after_cut[: len(before)] == before
                see([kept, len(after_cut) - len(before), len(later) - len(after_cut), is_done])
    """)
    assert {tuple(outcome) for outcome in outcomes} <= {
        (True, 0, 7, False),
        (True, 1, 7, False),
        (True, 1, 7, True),
    }
    assert [outcomes[at][3] for at in (0, 13, 14, 27)] == [False, True, False, True]


def test_a_minute_that_was_not_saved_goes_into_the_next_row():
    untouched, rows = play("""
        from app import memory
        it.run(2, 9, keep=False)
        see(os.listdir("/"))
        it.run(1)
        memory.turn.state = 1
        it.run(1, 300)
        memory.turn.state = 0
        it.run(1)
        see([row.split(",")[3:6] for row in it.rows()])
    """)
    assert untouched == []
    assert rows == [["180", "1.00e+00", "9.00e+00"], ["300", "1.00e+00", "3.00e+02"]]


def test_files_of_the_wrong_size_cost_only_their_own_records():
    (stored,) = play("""
        it.run(8)
        for name in ("1", "batch", "notes"):
            with open(FOLDER + "/" + name, "ab") as file:
                file.write(b"x")
        it.run(8)
        see(it.stored())
    """)
    assert [uptime // 60 for _, uptime in stored] == [*range(1, 7), *range(9, 17)]
