"""The line rules, and the ways in which a CRC or a length can mislead."""

import itertools

import pytest

from host_tests.bus.frames import (
    OTHER_POLL,
    OTHER_REPLY,
    POLL,
    PRESSURES,
    WRITE,
    WRITTEN,
    carrying,
    crc,
    frame,
    read,
    refused,
    write,
    written,
)
from host_tests.bus.scripts import ECHO, SILENCE, Expect, hold, pause, play, play_all, stall
from host_tests.bus.situations import ANSWERED

BROADCAST = write(3010, 7, unit=0)
# The first seven bytes of this request check too.
ENDS_IN_ZERO = next(r for r in (read(start, 2) for start in range(2000)) if r[-1] == 0)


def play_each(scripts, **options):
    return play_all([(script, {}) for script in scripts], **options)


def saved(result):
    return [changes for _, changes in result["saves"]]


@pytest.mark.parametrize(
    "data",
    [PRESSURES, WRITTEN, refused(3, 2), frame("01 C1 01 02 03"), frame("01 03 04 00 01 00 02")],
    ids=bytes.hex,
)
def test_a_frame_shaped_like_a_reply_is_not_answered(data):
    play([data, SILENCE, *ANSWERED])


@pytest.mark.parametrize("after", [OTHER_POLL, b"\x55", b"\0\0", POLL[:4]], ids=bytes.hex)
def test_a_request_that_other_traffic_followed_is_not_answered(after):
    glued, held = [POLL + after, SILENCE], [hold(0, 100), POLL, 5, after, SILENCE]
    play_each([glued, held])


def test_a_write_that_other_traffic_followed_at_once_is_not_carried_out():
    assert saved(play([WRITE + OTHER_POLL, SILENCE])) == []


def test_a_write_is_not_answered_if_the_master_moved_on_while_it_was_saved():
    assert len(saved(play([WRITE, 20, OTHER_POLL, SILENCE]))) == 1


def test_of_two_requests_in_one_read_only_the_last_is_answered():
    play([read(3000, 2) + POLL, Expect(PRESSURES)])


@pytest.mark.parametrize("before", [b"\0\0", b"\x55", b"\xff\0"], ids=bytes.hex)
def test_no_more_is_forgiven_than_one_00_or_ff_at_each_end(before):
    play([before + POLL, SILENCE, b"\xff" + POLL + b"\0", Expect(PRESSURES)])


def test_a_stray_byte_that_comes_while_the_reply_waits_only_delays_it():
    script = [POLL, pause(3.4), b"\xff", Expect(PRESSURES)]
    result = play(script, {"modbus.delay_ms": 10})
    assert result["sent"][0]["start"] - result["turns"][0]["asked"] >= 14_000


def test_a_request_that_ends_in_zero_is_answered_only_once_the_zero_is_there():
    answer = Expect(refused(3, 2))
    split = [ENDS_IN_ZERO[:7], pause(16), ENDS_IN_ZERO[7:], answer]
    play_each([[ENDS_IN_ZERO, answer], [ENDS_IN_ZERO[:7], SILENCE], split])


def test_a_write_that_begins_with_its_own_reply_is_told_from_its_echo():
    heads = (frame("01 10", start.to_bytes(2, "big"), "00 08") for start in range(3000))
    reply = next(head for head in heads if head[6] == 2 * head[5])
    request = frame(reply, bytes(reply[6] - 1))
    answer = Expect(refused(16, 2))
    play_each(
        [
            [request, answer],
            [request[:8], pause(16), request[8:], answer],
            [reply, SILENCE, *ANSWERED],
            [reply, 5, *ANSWERED],
        ]
    )


@pytest.mark.parametrize("whole", [POLL, WRITE, OTHER_REPLY, carrying(bytes(100))], ids=len)
def test_a_stub_of_any_length_never_costs_the_request_after_it(whole):
    play_each([whole[:cut], 5, *ANSWERED] for cut in range(1, len(whole)))


@pytest.mark.parametrize("inner", [POLL, WRITE, BROADCAST], ids=bytes.hex)
@pytest.mark.parametrize("wrap", [carrying, lambda inner: frame("02 41 0E", inner, "12")])
def test_bytes_inside_another_frame_do_nothing_wherever_it_is_split(inner, wrap):
    outer = wrap(inner)
    scripts = (
        [outer[:first], pause(16), outer[first:second], pause(16), outer[second:], SILENCE]
        for first, second in itertools.combinations(range(1, len(outer)), 2)
    )
    assert not any(saved(result) for result in play_each(scripts))


def test_a_request_inside_a_reply_whose_head_checks_too_does_nothing():
    outer = frame(frame("02 03 0E 00 00 02"), POLL, b"\x55")
    play_each([[outer, SILENCE], [outer[:16], pause(16), outer[16:], SILENCE]])


def test_a_broadcast_at_the_end_of_an_unknown_frame_does_nothing():
    outer = frame("02 55", BROADCAST)
    assert saved(play([outer[:2], pause(16), outer[2:], SILENCE])) == []


def test_broadcasts_are_applied_in_order_even_if_read_together_with_later_traffic():
    second = write(3010, 9, unit=0)
    result = play([stall(0, 100), BROADCAST, 5, second, 5, OTHER_POLL, SILENCE])
    assert saved(result) == [{"ch1.high": 7}, {"ch1.high": 9}]


def test_a_broadcast_keeps_its_first_byte_after_a_request_that_it_would_turn_into_a_reply():
    assert saved(play([read(0x400, 2, unit=2) + BROADCAST, SILENCE])) == [{"ch1.high": 7}]


def test_a_ninth_waiting_write_is_refused_as_busy():
    flood = b"".join(write(3010, value, unit=0) for value in range(1, 9))
    assert len(saved(play([flood + WRITE, Expect(refused(16, 6))]))) == 8


@pytest.mark.parametrize("size", [239, 247, 248, 249, 256, 504, 1500])
def test_a_request_ends_a_backlog_of_any_size(size):
    backlog = OTHER_REPLY * (size % 8) + OTHER_POLL * (size // 8 - size % 8)
    assert len(backlog) == size
    fast = {"modbus.baud": 115200}
    play_all(
        [
            ([backlog + POLL, Expect(PRESSURES)], fast),
            ([backlog + POLL + OTHER_POLL, SILENCE], fast),
        ]
    )


def test_the_longest_frame_is_answered_with_a_stray_byte_at_each_end():
    longest = frame("01 41", bytes(range(1, 253)))
    answer = Expect(refused(0x41, 1))
    too_long = frame("01 41", bytes(range(1, 254)))
    play_each([[longest, answer], [b"\xff" + longest + b"\xff", answer], [too_long, SILENCE]])


def test_pieces_are_joined_up_to_the_set_gap_and_no_further():
    def split(ms, expect):
        return [POLL[:4], pause(ms), POLL[4:], expect, 5, *ANSWERED]

    answer = Expect(PRESSURES)
    play_all(
        [
            (split(49, answer), {}),
            (split(60, SILENCE), {}),
            (split(190, answer), {"modbus.gap_ms": 200}),
            (split(1.5, answer), {"modbus.gap_ms": 0}),
            (split(7, SILENCE), {"modbus.gap_ms": 0}),
        ]
    )


def test_a_stall_between_two_pieces_does_not_part_them():
    play([POLL[:4], stall(8, 200), pause(16), POLL[4:], Expect(PRESSURES)])


@pytest.mark.parametrize("baud", [1200, 9600, 115200])
@pytest.mark.parametrize(
    "request_", [frame("01 06 0000 0005"), frame("01 08 0000 1234 5678")], ids=len
)
def test_a_reply_that_equals_its_request_is_told_from_a_repeat(request_, baud):
    repeats = [request_, Expect(request_), 0] * 5
    settings = {"modbus.baud": baud}
    stalled = [ECHO, request_, Expect(request_), stall(0.1, 80), 100, *repeats]
    play_all([(repeats, settings), ([ECHO, *repeats], settings), (stalled, settings)], extras=True)


def test_the_echo_of_a_one_register_reply_with_a_stray_zero_is_no_request():
    reply = frame("01 03 02 00 00")
    assert crc(reply + b"\0") == 0
    play([ECHO, read(0, 1), Expect(reply), b"\0", SILENCE], extras=True)


def test_a_plc_that_rewrites_its_limits_in_every_cycle_causes_one_save():
    assert len(saved(play([WRITE, Expect(written(WRITE)), 4] * 1000))) == 1
