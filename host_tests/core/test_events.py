"""The event log, on MicroPython."""

import textwrap

from host_tests.support import micropython

PRELUDE = """
import json, sys
from app import files
from app.event_codes import *
from app.events import Events
from app.system import System

writes = 0
def counted(*arguments, write=files.write_in_place):
    global writes
    writes += 1
    write(*arguments)
files.write_in_place = counted

def start():
    global log, system
    system = System("", "", "", "", 1, None)
    log = Events(sys.argv[1], system)
    log.add(RESET)
    log.save()

def let_pass(seconds):
    for _ in range(seconds):
        system.uptime_s += 1
        log.count_second()
        log.save_if_due()

def codes():
    return [entry[1] for entry in log.entries()]

def show(*values):
    print(json.dumps(values))

start()
"""


def play(folder, script):
    """`start()` stands for a power cut and the next start."""
    return micropython.run(PRELUDE + textwrap.dedent(script), folder)


def test_entries_counts_and_operating_time_survive_a_power_cut(tmp_path):
    script = """
        log.add(SERVICE_CRASHED, "web: two\\nlines")
        let_pass(1)
        start()
        show(list(log.entries()), log.counts[RESET])
    """
    entries, starts = play(tmp_path, script)
    assert entries == [
        [3, 33, 1, "", None],
        [1, 6, 1, "web: two lines", None],
        [1, 33, 1, "", None],
    ]
    assert starts == 2


def test_a_condition_is_logged_once_when_it_begins_and_once_when_it_ends(tmp_path):
    script = """
        for _ in range(3):
            log.set(HEAD2_FAULT, True)
        log.set(SETTINGS_LOST, True)
        during = [log.warnings, log.errors]
        for _ in range(3):
            log.set(HEAD2_FAULT, False)
        show(during, log.errors, log.counts[HEAD2_FAULT], codes())
    """
    assert play(tmp_path, script) == [[2, 2], 0, 1, [118, 2, 18, 33]]


def test_a_bit_that_a_callback_clears_halfway_through_a_set_stays_clear(tmp_path):
    script = """
        import micropython

        def clear_later(jumps):
            if jumps:
                micropython.schedule(clear_later, jumps - 1)
            else:
                log.set(HEAD1_FAULT, False)

        outcomes = set()
        for jumps in range(30):
            log.set(SAVE_FAILED, False)
            log.set(HEAD1_FAULT, True)
            micropython.schedule(clear_later, jumps)
            log.set(SAVE_FAILED, True)
            for _ in range(40):
                pass
            outcomes.add(log.errors)
        show(*outcomes)
    """
    assert play(tmp_path, script) == [16]


def test_a_fault_is_raised_and_counted_even_when_the_heap_is_full(tmp_path):
    script = """
        import micropython

        micropython.heap_lock()
        log.set(HEAD1_FAULT, True)
        micropython.heap_unlock()
        show(log.errors, log.counts[HEAD1_FAULT])
    """
    assert play(tmp_path, script) == [1, 1]


def test_a_fault_that_lasts_through_a_power_cut_keeps_its_entry_from_before(tmp_path):
    script = """
        for _ in range(2):
            log.set(HEAD1_FAULT, True)
            log.save_if_due()
            start()
        show(*[entry[:3] for entry in log.entries()])
    """
    assert play(tmp_path, script) == [[3, 33, 1], [2, 17, 1], [2, 33, 1], [1, 17, 1], [1, 33, 1]]


def test_the_log_keeps_the_newest_forty(tmp_path):
    script = """
        for number in range(60):
            log.add(CALIBRATED, str(number))
            log.save()
        show(*[entry[3] for entry in log.entries()])
    """
    assert play(tmp_path, script) == [str(number) for number in range(59, 19, -1)]


def test_flapping_heads_and_relays_write_little_and_cost_no_other_fault(tmp_path):
    script = """
        for second in range(3 * 3600 + 1800):
            log.set(HEAD1_FAULT, second % 2)
            log.set(HEAD2_FAULT, second % 3)
            for relay in "1234":
                log.add(RELAY_SWITCHED, relay + ("closed", "released")[second % 2])
            let_pass(1)
        log.set(CONVERTER_FAULT, True)
        log.save_if_due()
        start()
        show(writes, codes(), [entry[2] for entry in log.entries() if entry[1] == HEAD1_FAULT])
    """
    writes, codes, repeats = play(tmp_path, script)
    assert writes <= 4 * (2 * 4 + 7)
    assert codes[:2] == [33, 19]
    assert sorted(codes[2:]) == [17, 18, 33, *[40] * 10, 117, 118]
    assert repeats == [6300]


def test_a_switching_causes_no_write_of_its_own_but_is_saved_within_ten_minutes(tmp_path):
    script = """
        log.add(RELAY_SWITCHED, "Relay 1 closed")
        let_pass(599)
        early = writes
        let_pass(1)
        start()
        show(early, codes())
    """
    assert play(tmp_path, script) == [1, [33, 40, 33]]


def test_the_clock_dates_the_entries_of_its_own_run_and_1_0_0_can_read_them(tmp_path):
    script = """
        start()
        let_pass(50)
        log.add(CALIBRATED, "channel 1")
        let_pass(50)
        system.clock_offset = 1_800_000_000
        log.notice_clock()
        log.save_if_due()
        start()
        show(*[entry[4] for entry in log.entries()])
    """
    assert play(tmp_path, script) == [None, 1_800_000_050, 1_800_000_000, None]
    # Release 1.0.0 takes each line of three numbers and a text, and passes over the rest.
    totals, *lines = (tmp_path / "events").read_text().splitlines()
    assert totals.startswith("vacgauge-events 1 103 ")
    entries = [line for line in lines if len(line.split(" ", 3)) == 4]
    assert entries == ["103 33 1 ", "52 38 1 channel 1", "2 33 1 ", "1 33 1 "]


def test_what_could_not_be_written_is_kept_for_the_next_write(tmp_path):
    script = """
        path, log.path = log.path, sys.argv[1]  # a folder
        log.set(HEAD1_FAULT, True)
        let_pass(599)
        tries = writes - 1
        log.path = path
        let_pass(2)
        start()
        show(tries, codes())
    """
    assert play(tmp_path, script) == [1, [33, 17, 33]]


def test_a_damaged_log_starts_afresh(tmp_path):
    (tmp_path / "events").write_bytes(b"vacgauge-events 1 \xff\nat x\n\xfe junk\n")
    assert play(tmp_path, "show(*log.entries())") == [[1, 33, 1, "", None]]
