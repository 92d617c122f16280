"""When a reply leaves, and DE around it, on the simulated clock."""

import pytest

from host_tests.bus.frames import BAUD_RATES, POLL, PRESSURES, WRITE, WRITTEN, frame, read, refused
from host_tests.bus.scripts import SILENCE, Expect, change, hold, pause, play, play_all, stall
from host_tests.bus.situations import ANSWERED

LINES = [{"modbus.baud": baud} for baud in BAUD_RATES] + [
    {"modbus.baud": 9600, "modbus.parity": "even", "modbus.stop_bits": 2},
    {"modbus.baud": 19200, "modbus.parity": "odd"},
]


def character_us(line):
    bits = 9 + line.get("modbus.stop_bits", 1) + ("modbus.parity" in line)
    return bits * 1e6 / line["modbus.baud"]


def silence_us(line):
    baud = line["modbus.baud"]
    return 1750 if baud > 19200 else 3.5 * max(character_us(line), 11e6 / baud)


def exchanges(script, **settings):
    """(line, end of the request, reply) for each reply, on every line."""
    results = play_all([(script, {**line, **settings}) for line in LINES])
    for line, result in zip(LINES, results):
        assert result["sent"]
        for turn, reply in zip(result["turns"], result["sent"]):
            yield line, turn["asked"], reply


def assert_de_fits(reply):
    assert reply["raised"] <= reply["start"] and reply["lowered"] == reply["end"]


@pytest.mark.parametrize("delay_ms", [0, 1, 30])
def test_a_reply_starts_after_the_silence_and_the_delay_and_then_at_once(delay_ms):
    script = [*ANSWERED, 2, read(0, 1), Expect(refused(3, 3)), 2] * 20
    for line, asked, reply in exchanges(script, **{"modbus.delay_ms": delay_ms}):
        late_us = reply["start"] - asked - silence_us(line) - 1000 * delay_ms
        # The idle interrupt itself is uncertain by one period.
        assert 0 <= late_us <= max(500, 3.1 * character_us(line)), line
        assert_de_fits(reply)


def test_a_request_read_just_as_a_stall_ends_still_gets_its_whole_silence():
    for ms in range(14, 24):
        result = play([stall(0, ms), read(0, 2, unit=2), POLL, Expect(PRESSURES)])
        assert result["sent"][0]["start"] - result["turns"][0]["asked"] >= 4010


def test_so_does_one_in_two_pieces_that_are_read_together_after_a_flash_write():
    script = [POLL[:2], pause(16), POLL[2:], Expect(PRESSURES)]
    for result in play_all([([hold(0, ms), *script], {}) for ms in range(20, 30)]):
        assert result["sent"][0]["start"] - result["turns"][0]["asked"] >= 4010


def test_a_flash_write_at_any_moment_waits_for_the_reply_or_the_reply_for_it():
    script = [step for ms in range(60) for step in (POLL, hold(ms / 2, 45), Expect(PRESSURES), 60)]
    for line, asked, reply in exchanges(script):
        assert reply["start"] - asked >= silence_us(line)
        assert_de_fits(reply)


def test_routine_collections_are_off_while_a_reply_is_sent_and_only_then():
    for result in play_all([(ANSWERED, line) for line in LINES]):
        assert (result["sent"][0]["threshold"], result["collecting"]) == (-1, True)


def test_an_unannounced_collection_of_2_ms_in_mid_reply_does_not_move_de():
    script = [step for ms in range(80) for step in (POLL, stall(ms / 4, 2), Expect(PRESSURES), 30)]
    for _, _, reply in exchanges(script):
        assert_de_fits(reply)


def test_a_longer_one_never_cuts_the_reply_and_de_falls_as_it_ends():
    result = play([POLL, stall(10, 15), Expect(PRESSURES)])
    assert result["sent"][0]["lowered"] == result["turns"][0]["asked"] + 25_000


def test_a_write_is_answered_only_after_its_save():
    result = play([WRITE, Expect(WRITTEN)])
    assert result["saves"][0][0] <= result["sent"][0]["start"]


def test_a_failed_save_is_answered_with_exception_04():
    assert play([("save_fails", True), WRITE, Expect(refused(16, 4))])["saves"] == []


@pytest.mark.parametrize("baud", [9600, 115200])
def test_an_error_while_sending_releases_the_line_and_costs_one_reply(baud):
    script = [("broken", True), POLL, SILENCE, ("broken", False), *ANSWERED]
    result = play(script, {"modbus.baud": baud})
    assert result["longest_drive_us"] <= len(PRESSURES) * 10e6 / baud


def test_a_lost_idle_interrupt_is_made_up_for_and_armed_again():
    result = play([("deaf", True), *ANSWERED, 5, *ANSWERED])
    first, second = (r["start"] - t["asked"] for t, r in zip(result["turns"], result["sent"]))
    assert 4010 <= first < 110_000 and second < 7000


def test_a_new_id_applies_once_the_reply_from_the_old_one_has_left():
    request = frame("01 06 0001 0009")
    answer = Expect(frame("09 03 02 00 00"))
    play([request, Expect(request), 0, read(0, 1, unit=9), answer, 5, POLL, SILENCE], extras=True)


def test_a_new_line_applies_once_the_reply_under_way_has_left():
    line = {"modbus.baud": 19200, "modbus.parity": "even", "modbus.stop_bits": 2}
    for ms in range(0, 20, 2):
        result = play([POLL, change(ms + 4.5, line), Expect(PRESSURES)])
        assert result["sent"][0]["baud"] == 9600
        assert result["line"] == [19200, 0, 2]


def test_on_an_idle_line_no_callback_runs():
    idle, polled = play([10_000]), play([10_000, *ANSWERED])
    assert idle["callbacks"] == play([10])["callbacks"] < polled["callbacks"]
