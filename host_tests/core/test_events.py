"""The event log, on MicroPython."""

import textwrap

from host_tests.support import micropython

PRELUDE = """
import json, sys
from app import events
from app.system import Hold

class CountingHold(Hold):
    writes = 0
    def __enter__(self):
        self.writes += 1

hold = CountingHold()
def start():
    return events.Events(sys.argv[1], hold)
log = start()
"""


def play(folder, script):
    return micropython.run(PRELUDE + textwrap.dedent(script), folder)


def test_entries_counts_and_operating_time_survive_a_restart(tmp_path):
    entries, count, seconds = play(
        tmp_path,
        """
        log.add(events.RESET, "power on")
        log.count_second()
        log.add(events.SERVICE_CRASHED, "web: two\\nlines")
        log.save()
        log = start()
        print(json.dumps([list(log.entries()), log.counts[events.RESET], log.operating_s]))
        """,
    )
    assert entries == [[1, 6, 1, "web: two lines"], [0, 33, 1, "power on"]]
    assert (count, seconds) == (1, 1)


def test_a_condition_is_logged_once_when_it_begins(tmp_path):
    assert play(
        tmp_path,
        """
        for _ in range(3):
            log.set(events.HEAD2_FAULT, True)
        log.set(events.SETTINGS_LOST, True)
        during = [log.warnings, log.errors]
        log.set(events.HEAD2_FAULT, False)
        print(json.dumps([during, log.errors, log.counts[events.HEAD2_FAULT]]))
        """,
    ) == [[2, 2], 0, 1]


def test_the_log_keeps_the_newest_forty(tmp_path):
    details = play(
        tmp_path,
        """
        for number in range(60):
            log.add(events.RESET, str(number))
            log.save()
        print(json.dumps([entry[3] for entry in start().entries()]))
        """,
    )
    assert details == [str(number) for number in range(59, 19, -1)]


def test_a_day_of_flapping_writes_little_and_pushes_nothing_out(tmp_path):
    writes, entries = play(
        tmp_path,
        """
        log.add(events.RESET, "watchdog")
        for second in range(86400):
            log.set(events.HEAD1_FAULT, second % 2)
            log.count_second()
            log.save_if_due()
        print(json.dumps([hold.writes, [entry[1:] for entry in log.entries()]]))
        """,
    )
    assert writes <= 12 + 24 * 6 + 24
    assert entries == [[17, 43200, ""], [33, 1, "watchdog"]]


def test_a_damaged_log_starts_afresh(tmp_path):
    (tmp_path / "events").write_bytes(b"vacgauge-events 1 \xff\n\xfe junk\n")
    script = "log.add(events.RESET); log.save(); print(json.dumps(list(log.entries())))"
    assert play(tmp_path, script) == [[0, 33, 1, ""]]
