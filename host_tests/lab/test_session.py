"""The library by itself. Each exchange runs on CPython and on MicroPython."""

import json
import math
from pathlib import Path

import pytest

from host_tests.lab.stand_in import StandIn, converse
from host_tests.support import micropython

ACK, NAK = "\x06", "\x15"
SYNTAX, PARAMETER = [NAK, "0001"], [NAK, "0010"]

# What is sent, with ? for ENQ, and the lines that come back.
EXCHANGES = [
    ("PR1\r\n?", [ACK, "0,3.1628E-03"]),
    ("PR2\r??", [ACK, "2,1.0000E+03", "2,1.0000E+03"]),
    ("prx\n?\r\n", [ACK, "0,3.1628E-03,2,1.0000E+03"]),
    ("PR\x03\r\n\r\n T I D\r?", [ACK, "TPR,IKR9"]),
    ("BAU\r?PNR\r?SPS\r?CAL\r?", [ACK, "0", ACK, "vacgauge 1", ACK, "1,0,0,0", ACK, "1.000,1.250"]),
    ("?RES\r?RES,1\r?", ["0000", ACK, "0", ACK, "0"]),
    ("UNI, 1\r\n?", [ACK, "1"]),
    ("SP2,1,1e-05,+2.5E+0\r?", [ACK, "1,1.0000E-05,2.5000E+00"]),
    ("SP2,1,.5,.5\r?", [ACK, "1,5.0000E-01,5.0000E-01"]),
    ("SP1,0,9.99999,-0\r?", [ACK, "0,1.0000E+01,0.0000E+00"]),
    ("SEN,0,0\r?SEN,0,2\r?", [ACK, "0,1", ACK, "0,2"]),
    ("PR1\rAYT\r??", [ACK, *SYNTAX, "0000"]),
    ("AYT\rPR1\rERR\r?", [NAK, ACK, ACK, "0001"]),
    ("UNI," + "0" * 59 + "1\r?", [ACK, "1"]),
    ("UNI," + "0" * 60 + "1\r?UNI\r?", [*SYNTAX, ACK, "0"]),
    *((f"{line}\r?", SYNTAX) for line in ("PR3", "PR1,1", "BAU,1", "UNI,", "FIL,1", "UNÏ", ",")),
    *(
        (f"CAL,1,{text}\r?", SYNTAX)
        for text in (".", "1E", "E1", "nan", "inf", "1_0", "1E1_0", "1..2", "--1", "1E+", "1j")
    ),
    *(
        (f"{line}\r?", PARAMETER)
        for line in ("UNI,3", "UNI,0.5", "UNI,-1", "SP1,0,5,1", "SP1,0,1E-99,1", "CAL,1,1E99")
    ),
]


def encoded(sent):
    return sent.replace("?", "\x05").encode()


def lines(reply):
    return reply.split("\r\n")[:-1]


@pytest.mark.parametrize(("sent", "expected"), EXCHANGES)
def test_an_exchange_gives_its_lines_however_it_is_cut(sent, expected):
    for piece in (1, 3, 4096):
        assert lines(converse(StandIn(), encoded(sent), piece).decode()) == expected


def test_micropython_answers_alike():
    script = f"""
        import json, sys
        sys.path.append({str(Path(__file__).parent)!r})
        from stand_in import StandIn, converse
        sent = json.loads(sys.stdin.read())
        print(json.dumps([converse(StandIn(), bytes(each)).decode() for each in sent]))
    """
    replies = micropython.run(script, stdin=json.dumps([list(encoded(s)) for s, _ in EXCHANGES]))
    assert [(sent, lines(reply)) for (sent, _), reply in zip(EXCHANGES, replies)] == EXCHANGES


@pytest.mark.parametrize(
    ("reading", "status"),
    [((0, None), 3), ((0, math.nan), 3), ((1, math.inf), 3), ((3, 1e-3), 3), ((4, 1e-9), 4)],
)
def test_a_head_without_a_number_is_never_a_good_reading(reading, status):
    reply = converse(StandIn([(0, 1.0), reading]), encoded("PR2\r?RES\r?")).decode()
    assert lines(reply) == [ACK, f"{status},9.9999E+09", ACK, "11" if status == 3 else "0"]


def test_only_what_differs_is_changed_so_writing_back_needs_no_permission():
    back = encoded("SP1,0,1.3332E-01,5.0000E+00\rUNI,0\rCAL,1,1.25\rUNI,1\r?")
    assert lines(converse(StandIn(locked=True), back).decode()) == [ACK, ACK, ACK, NAK, "1000"]
    controller = StandIn()
    converse(controller, b"SP1,0,1.3332E-01,7\r")
    assert controller.changes == [("SP1", [None, None, 7])]


def test_an_order_to_switch_a_head_is_passed_on_even_if_it_reads_that_way():
    controller = StandIn()
    converse(controller, b"SEN,0,0\rSEN,0,1\r")
    assert controller.changes == [("SEN", [None, 1])]
