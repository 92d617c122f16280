"""read, limits and scan, against running boards."""

import socket

import pytest

from host_tests.modbus.master import (
    EXTENDED,
    WRITABLE_TCP,
    serial_options,
    tcp_port,
)
from vacgauge.client import search
from vacgauge.client.selftest_cases import seal

BOARD_SETTINGS = EXTENDED | WRITABLE_TCP | {"unit": "Pa", "modbus.order": "DCBA"}


@pytest.fixture(scope="module")
def classic(make_module_board):
    return make_module_board({"unit": "Torr", "modbus.tcp": True, "ch2.gauge": "none"})


@pytest.fixture(params=["serial", "tcp"])
def extended(request, board):
    if request.param == "tcp":
        return "--host", f"127.0.0.1:{tcp_port(board)}", "--timeout", 5
    return serial_options(board)


def test_read_follows_the_extended_maps_unit_and_word_order(vacgauge, board, extended):
    board.control("volts 1 3.5")
    board.control("unplug 2")
    board.wait_until(lambda: vacgauge("read", *extended, "--json").json()["errors"])
    assert vacgauge("read", *extended, "--json").json() == {
        "map": "extended",
        "unit": "Pa",
        "channels": [
            {
                "pressure": pytest.approx(1, rel=0.005),
                "status": "ok",
                "volts": pytest.approx(3.5, abs=0.002),
                "relay": False,
            },
            {
                "pressure": None,
                "status": "fault",
                "volts": pytest.approx(0, abs=0.6),
                "relay": False,
            },
        ],
        "warnings": [],
        "errors": ["Head 2 fault"],
    }
    first, second, errors = vacgauge("read", *extended).out.splitlines()
    assert first.endswith(" Pa, 3.500 V, relay released")
    assert second.startswith("Channel 2: no reading")
    assert errors == "Errors: Head 2 fault"


def test_read_does_not_guess_the_classic_maps_unit(vacgauge, classic):
    reading = vacgauge("read", "--port", classic.rs485, "--json").json()
    assert (reading["map"], reading["unit"]) == ("classic", None)
    assert [c["pressure"] for c in reading["channels"]] == [pytest.approx(750, rel=0.005), None]
    assert "does not report the unit" in vacgauge("read", "--port", classic.rs485).out
    told = vacgauge("read", "--port", classic.rs485, "--unit", "Torr").out
    assert told.splitlines()[0].endswith(" Torr")


def test_limits_are_set_shown_snapped_and_unset(vacgauge, board, extended):
    shown = vacgauge("limits", *extended, "--channel", 2, "--high", 123.4, "--low", 0.01).out
    assert "Channel 2: high 120 mbar (snapped from 123.4), low 0.01 mbar" in shown
    vacgauge("limits", *extended, "--channel", 2, "--high", "none")
    assert vacgauge("limits", *extended, "--json").json()["limits"] == {
        "high_limit_1": None,
        "low_limit_1": None,
        "high_limit_2": None,
        "low_limit_2": 0.01,
    }


def test_limits_on_the_classic_map_are_written_but_never_made_up(vacgauge, classic):
    options = serial_options(classic)
    result = vacgauge("limits", *options, "--channel", 1, "--low", 123.4, "--json").json()
    assert (result["sent"], result["limits"]) == ({"low_limit_1": 123.4}, None)
    assert (classic.saved_settings()["ch1.high"], classic.saved_settings()["ch1.low"]) == (
        None,
        120,
    )
    assert "cannot report limits" in vacgauge("limits", *options).failure()
    assert "cannot unset" in vacgauge("limits", *options, "--channel", 1, "--low", "none").failure()


def test_a_write_over_read_only_tcp_names_the_setting(vacgauge, classic):
    host = f"127.0.0.1:{tcp_port(classic)}"
    outcome = vacgauge("limits", "--host", host, "--channel", 1, "--high", 5)
    assert "modbus.tcp_write" in outcome.failure()


def test_silence_says_what_to_check(vacgauge, classic):
    message = vacgauge("read", "--port", classic.rs485, "--id", 2, "--timeout", 0.05).failure()
    assert "no answer from ID 2" in message and "9600 8N1" in message and "scan" in message


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (seal(b"\1\x83\4"), "(exception 04): it failed to carry it out"),
        (seal(b"\1\x83\x0b"), "(exception 11): it did not answer the gateway"),
        (seal(b"\1\3\2\0\0"), "sent 1 registers"),
        (b"\xfe\x98\x80\x78\xe6", "only garbled bytes"),
    ],
)
def test_a_reply_that_is_no_reading_is_put_into_words(vacgauge, stand_in, reply, words):
    assert words in vacgauge("read", "--port", stand_in(lambda _: reply)).failure()


def test_an_adapter_that_hears_itself_works_with_echo(vacgauge, stand_in):
    def answer(request):
        pressures = b"\1\3\x08" + bytes.fromhex("437A4000 3C23D70A")
        return request + seal(pressures if request[2:4] == b"\x0b\xb8" else b"\1\x83\2")

    reading = vacgauge("read", "--port", stand_in(answer), "--echo", "--json").json()
    assert [channel["pressure"] for channel in reading["channels"]] == [250.25, 0.01]


def test_parity_is_accepted_on_the_virtual_boards_port(vacgauge, classic):
    for _ in range(2):
        assert vacgauge("read", *serial_options(classic), "--parity", "even").status == 0


def test_a_port_or_host_that_cannot_be_used_is_explained(vacgauge, classic, tmp_path):
    assert "no such port" in vacgauge("read", "--port", tmp_path / "missing").failure()
    with classic.modbus():
        assert "another program" in vacgauge("read", "--port", classic.rs485).failure()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        host = "{}:{}".format(*closed.getsockname())
        assert "modbus.tcp is on" in vacgauge("read", "--host", host).failure()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("read", "--port SERIAL"),
        ("read --port x --host localhost", "either"),
        ("read --host localhost:x", "--host accepts"),
        ("read --port x --id 248", "--id accepts 1 to 247"),
        ("read --port x --baud 14400", "--baud accepts 1200, 2400"),
        ("read --port x --parity E", "--parity accepts none, even, odd"),
        ("read --port x --timeout nan", "--timeout accepts"),
        ("read --port x --unit psi", "--unit accepts mbar"),
        ("limits --port x --high 5", "--channel"),
        ("limits --port x --channel 3", "--channel accepts 1, 2"),
        ("limits --port x --channel 1 --low -1", "--low accepts"),
        ("limits --port x --channel 1 --high nan", "--high accepts"),
        ("scan --port x --id 0", "--id accepts"),
        ("log --port x --interval 0", "--interval accepts"),
        ("log --port x --plot x.bmp", "--plot accepts"),
        ("leak-rate --port x --volume 0", "--volume accepts"),
        ("leak-rate --port x --duration 1", "--duration accepts"),
        ("selftest --host localhost", "--port SERIAL"),
        ("registers --map old", "--map accepts"),
    ],
)
def test_a_bad_option_gets_one_line_that_names_it(vacgauge, arguments, named):
    outcome = vacgauge(*arguments.split())
    assert named in outcome.failure()
    assert outcome.err.count("\n") == 1


def test_scan_finds_a_forgotten_id_or_baud_rate(vacgauge, make_board):
    board = make_board({"modbus.id": 2, "modbus.baud": 19200})
    for known in (("--id", 2), ("--baud", 19200)):
        outcome = vacgauge("scan", "--port", board.rs485, "--timeout", 1, *known)
        assert (
            outcome.out == "Found a controller (classic map) at --id 2 --baud 19200 --parity none\n"
        )
        assert outcome.err.startswith("Trying ")


def test_scan_reads_the_line_settings_from_the_extended_map(vacgauge, board):
    (found,) = vacgauge("scan", "--host", f"127.0.0.1:{tcp_port(board)}", "--json").json()[
        "devices"
    ]
    assert (found["id"], found["baud"], found["product"]) == (1, 115200, "vacgauge")


def test_scan_tells_silence_from_another_kind_of_device(vacgauge, stand_in):
    options = "--id", 5, "--baud", 115200, "--parity", "none"
    silent = vacgauge("scan", "--port", stand_in(lambda _: b""), *options)
    assert "no controller answered" in silent.failure() and silent.out == ""
    port = stand_in(lambda _: seal(b"\5\x83\2"))
    other = vacgauge("scan", "--port", port, *options, "--timeout", 5)
    assert other.status == 1 and other.out.startswith("Another Modbus device answers at --id 5")


def test_scan_tries_every_combination_once_and_the_defaults_first():
    tries = [(b.baud, b.parity, i) for b in search.plan(None, None, None) for i in b.ids]
    assert tries[0] == (9600, "none", 1)
    assert len(tries) == len(set(tries)) == 8 * 3 * 247
