"""What the bus panel is told."""

import pytest

from host_tests.bus.frames import OTHER_POLL, POLL, frame, read, refused, write
from host_tests.bus.scripts import SILENCE, Expect, change, play
from host_tests.bus.situations import ANSWERED

QUIET = dict.fromkeys(("requests", "replies", "exceptions", "broadcasts", "foreign", "garbled"), 0)
QUIET |= {"other_ids": [], "refused": None}


def heard(script):
    report = play(script)["report"]
    return {name: report[name] for name in QUIET}


def test_each_garbled_frame_is_counted_once_and_stray_bytes_not_at_all():
    script = [POLL[:-1] + b"\1", SILENCE, b"\x9e\x86\x18\xe6", SILENCE, b"\0", SILENCE]
    assert heard(script) == QUIET | {"garbled": 2}


def test_other_ids_are_named():
    script = [OTHER_POLL, 5, read(0, 1, unit=247), 5, write(0, 1, unit=16), SILENCE]
    assert heard(script) == QUIET | {"foreign": 3, "other_ids": [2, 16, 247]}


def test_a_change_of_id_starts_the_panel_afresh():
    script = [OTHER_POLL, 5, read(0, 1), Expect(refused(3, 3)), 5, *ANSWERED]
    assert heard([*script, change(5, {"modbus.id": 2})]) == QUIET


@pytest.mark.parametrize(
    ("request_", "code", "mistake"),
    [
        (read(2999, 2), 2, "one-based"),
        (read(3001, 2), 2, "one-based"),
        (write(3011, 5), 2, "one-based"),
        (read(43001, 2), 2, "prefixed"),
        (read(3010, 2), 2, "write-only"),
        (write(3000, 5), 2, "read-only"),
        (read(3000, 18), 2, "too-long"),
        (read(3000, 1), 3, "half-float"),
        (frame("01 10 0B C2 00 04 08 41 20 00 00 00 00 43 FA"), 3, "swapped-words"),
        (write(3010, -5), 3, "value"),
        (write(3010, float("nan")), 3, "value"),
        (read(100, 2), 2, None),
        (read(3000, 2, function=4), 1, None),
    ],
)
def test_the_last_refusal_comes_with_its_likely_mistake(request_, code, mistake):
    report = play([request_, Expect(refused(request_[1], code)), 5, *ANSWERED])["report"]
    start, count = int.from_bytes(request_[2:4], "big"), request_[5]
    facts = {"function": request_[1], "start": start, "count": count}
    assert (facts | {"code": code, "mistake": mistake}).items() <= report["refused"].items()
    assert (report["requests"], report["replies"], report["exceptions"]) == (2, 2, 1)


def test_a_refused_request_without_an_address_shows_none():
    script = [read(100, 2), Expect(refused(3, 2)), 5, frame("01 04"), Expect(refused(4, 1))]
    assert play(script)["report"]["refused"]["start"] is None


def test_the_last_refusal_and_the_last_answer_grow_old():
    report = play([read(3001, 2), Expect(refused(3, 2)), 30_000, *ANSWERED, 10_000])["report"]
    assert (report["refused"]["meant"], report["ages"]["garbled"]) == (3000, None)
    assert report["refused"]["age_s"] == pytest.approx(40, abs=1)
    assert report["ages"]["replies"] == pytest.approx(10, abs=1)
