import math
import struct
import subprocess

import pytest

from host_tests.modbus.master import EXTENDED, Master, hold_volts, words
from host_tests.support.programs import require
from vacgauge.client.selftest_cases import seal
from vacgauge.http import Device, Refused

BOARD_SETTINGS = EXTENDED
BLOCKS = [(3000, 32), (3100, 30), (3200, 22), (3300, 46), (3400, 160), (3600, 48)]
BLOCKS += [(3040, 24), (3140, 34), (3700, 16), (3800, 16)]
NAN = [0x7FC0, 0]


@pytest.fixture
def master(board):
    master = Master(board.modbus())
    master.write(3105, 0, 0)
    master.write(3100, 0)
    master.write(3010, *NAN * 4)
    hold_volts(board, master, 1, 3.5)
    hold_volts(board, master, 2, 7.5)
    return master


def test_every_form_of_a_pressure_tells_the_same(master):
    master.write(3100, 2)
    values = struct.unpack(">2f6H4f2f2fHhHh2h", master.raw(3000, 32))
    assert values[:2] == pytest.approx([1, 10_000], rel=0.005)
    assert values[2:7] == (0, 0, 0, 0, 0)
    assert values[12:16] == pytest.approx([0.01, 100, 3.5, 7.5], rel=0.005)
    for mbar, mantissa, exponent, logarithm in (
        (values[12], *values[16:18], values[20]),
        (values[13], *values[18:20], values[21]),
    ):
        assert 1000 <= mantissa <= 9999
        assert mantissa * 10.0**exponent == pytest.approx(mbar, rel=0.0006)
        assert logarithm == pytest.approx(1000 * math.log10(mbar), abs=0.51)


def test_a_dead_head_has_no_number_in_any_form(board, master):
    board.control("unplug 1")
    board.wait_until(lambda: master.word(3004) == 3)
    block = master.read(3000, 32)
    assert block[0:2] == block[18:20] == NAN
    assert (block[26], block[27], block[30]) == (0xFFFF, 0x8000, 0x8000)
    assert (block[5], block[8]) == (0, 1)


def test_out_of_range_is_told_by_the_status(board, master):
    hold_volts(board, master, 1, 1.5)
    hold_volts(board, master, 2, 8.8)
    assert master.read(3004, 2) == [1, 2]


def test_the_heartbeat_moves(board, master):
    first = master.word(3009)
    assert board.wait_until(lambda: master.word(3009) != first)


def test_limits_read_back_snapped_and_switch_the_relay_bits(board, master):
    master.write(3014, *words(512.3, 200))
    assert master.read(3010, 8) == NAN * 2 + words(510, 200)
    board.wait_until(lambda: master.word(3006) == 0b10)
    master.write(3014, *NAN * 2)
    board.wait_until(lambda: master.word(3006) == 0)
    assert board.saved_settings()["ch2.high"] is None


@pytest.mark.parametrize(("start", "size"), BLOCKS)
def test_a_block_reads_to_its_ends_and_no_further(master, start, size):
    for read in (master.client.read_holding_registers, master.client.read_input_registers):
        count = min(size, 125)
        assert len(read(start, count=count).registers) == count
        assert len(read(start + size - count, count=count).registers) == count
        assert read(start - 1, count=2).exception_code == 2
        assert read(start + size - 1, count=2).exception_code == 2


def test_addresses_far_from_the_map_are_refused(master):
    for address, count in ((0, 1), (3030, 72), (65535, 1), (65500, 30)):
        assert master.client.read_holding_registers(address, count=count).exception_code == 2
        assert master.try_write(address, *[0] * count) == 2


def test_any_part_of_a_block_reads_as_in_the_whole(master):
    whole = master.read(3100, 30)
    for first in range(10, 20):
        for count in (1, 2, 5):
            assert master.read(3100 + first, count) == whole[first : first + count]


@pytest.mark.parametrize(
    ("number", "wire"), list(enumerate(["3df5c28f", "c28f3df5", "f53d8fc2", "8fc2f53d"]))
)
def test_the_word_order_applies_to_wide_values_both_ways(board, master, number, wire):
    master.write(3105, number)
    master.write(3010, *struct.unpack(">2H", bytes.fromhex(wire)))
    assert board.saved_settings()["ch1.high"] == pytest.approx(0.12)
    assert master.raw(3010, 2).hex() == wire
    assert master.raw(3011, 1).hex() == wire[4:]
    uptime = master.raw(3340, 2)
    assert uptime[[0, 2, 1, 3][number]] == 0 and sum(uptime) == uptime[[3, 1, 2, 0][number]]
    assert (master.word(3101), master.text(3300, 8)) == (1, "vacgauge")


@pytest.mark.parametrize(
    ("address", "values", "code"),
    [
        (3000, words(1), 2),
        (3009, [0, *words(1)], 2),
        (3010, [0x43FA], 2),
        (3011, words(1), 2),
        (3016, words(1, 1), 2),
        (3212, [0], 2),
        (3010, [0, 0x43FA], 3),
        (3010, words(5, -1), 3),
        (3010, words(math.inf), 3),
        (3010, [0xFFFF, 0xFFFF], 3),
        (3100, [6], 3),
        (3100, [2, 0], 3),
        (3101, [248], 3),
        (3102, [9600], 3),
        (3104, [3], 3),
        (3105, [1, 2], 3),
        (3106, [1, 501], 3),
        (3109, [1], 3),
        (3110, [1], 3),  # custom, with no table
        (3111, [4001], 3),
        (3114, NAN, 3),
        (3114, words(11), 3),
        (3200, [1], 3),
        (3200, [1234, 0, 1234], 3),
        (3204, NAN, 3),
        (3209, [1234, 1234], 3),
    ],
)
def test_a_refused_write_changes_nothing(board, address, values, code):
    master = Master(board.modbus())
    before = master.read(3010, 8), master.read(3100, 30), master.read(3200, 22)
    assert master.try_write(address, *values) == code
    assert (master.read(3010, 8), master.read(3100, 30), master.read(3200, 22)) == before


def test_what_succeeds_on_the_classic_map_gives_the_same_bytes_and_limits(
    board, master, make_board
):
    classic = make_board(EXTENDED | {"modbus.map": "classic"})
    requests = [b"\1\3\x0b\xb8\0\4", b"\1\3\x0b\xb8\0\2", b"\1\3\x0b\xba\0\2"]
    for start, limits in ((3010, (500, 10, 720, 5)), (3012, (-0.0, 5000)), (3016, (0.1234,))):
        count = len(limits)
        requests.append(struct.pack(f">BBHHB{count}f", 1, 16, start, 2 * count, 4 * count, *limits))

    def outcome(device):
        device.control("volts 1 8.8")  # over range, so that no noise shows
        device.control("unplug 2")
        device.wait_until(lambda: math.isnan(device.pressures()[1]))
        port, replies = device.serial(), []
        for request in requests:
            port.write(seal(request))
            replies.append(port.read(5 + 2 * request[5] if request[1] == 3 else 8))
        saved = device.saved_settings()
        return replies, [saved[f"ch{n}.{side}"] for n in (1, 2) for side in ("high", "low")]

    replies, limits = outcome(classic)
    assert all(reply[1] < 0x80 for reply in replies)
    assert outcome(board) == (replies, limits)


def test_function_06_writes_a_word_but_never_half_a_float(master):
    assert not master.client.write_register(3100, 4).isError()
    assert master.word(3100) == 4
    assert master.client.write_register(3010, 0x43FA).exception_code == 2


def test_writing_back_what_was_read_saves_nothing(board, master):
    settings, writes = board.saved_settings(), board.settled_flash_writes()
    for address, count in ((3010, 8), (3100, 30), (3140, 34), (3200, 12), (3700, 16), (3800, 16)):
        master.write(address, *master.read(address, count))
    assert (board.saved_settings(), board.state()["flash_writes"]) == (settings, writes)


def test_a_float_setting_is_saved_as_it_was_meant(board, master):
    master.write(3124, *words(1.7))
    assert board.saved_settings()["ch2.gas_factor"] == 1.7
    master.write(3124, *words(1))


def test_the_lock_shuts_out_the_web_but_not_the_bus(board, master):
    web = Device(board.url, board.password)
    master.write(3106, 1)
    with pytest.raises(Refused, match="lock"):
        web.send("PATCH", "/api/config", {"unit": "Pa"})
    master.write(3100, 4)
    assert web.get("/api/config")["unit"] == "Torr"
    master.write(3106, 0)
    web.send("PATCH", "/api/config", {"unit": "Pa"})
    assert master.word(3100) == 2


def test_a_broadcast_sets_the_id(board, master):
    master.client.write_register(3101, 9, device_id=0, no_response_expected=True)
    board.wait_until(lambda: Device(board.url).get("/api/bus")["id"] == 9)
    Master(master.client, 9).write(3101, 1)
    assert master.word(3101) == 1


def test_pymodbus_decodes_the_diagnostics_and_the_identity(master):
    client = master.client
    assert client.diag_query_data(b"\x12\x34").message == b"\x12\x34"
    assert not client.diag_clear_counters().isError()
    client.read_holding_registers(0)
    assert client.diag_read_bus_exception_error_count().message == 1
    identity = client.read_device_information().information
    assert (identity[1], identity[2].decode()) == (b"vacgauge", master.text(3316, 16))


def test_mbpoll_reads_the_id_and_the_product_by_function_17(board, master):
    master.client.close()
    command = [
        require("mbpoll"),
        "-m",
        "rtu",
        "-b",
        "115200",
        "-P",
        "none",
        "-o",
        "5",
        "-u",
        board.rs485,
    ]
    said = " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())
    assert "Id : 0x01 Status: On Data : vacgauge" in said


def test_a_read_that_splits_a_float_is_answered_and_shown_as_doubtful(board, master):
    for start, count, mistake in ((3001, 2, "one-based"), (3114, 1, "half-float")):
        master.read(start, count)
        master.read(3000, 32)
        doubtful = Device(board.url).get("/api/bus")["doubtful"]
        assert (doubtful["mistake"], doubtful["meant"]) == (mistake, start & ~1)


def test_the_restart_command_is_answered_and_lifts_the_lock(board, master):
    boots = board.state()["boots"]
    master.write(3106, 1, 500)  # with the longest reply delay
    master.write(3210, 1234)
    board.wait_for_boot(boots + 1)
    assert (master.word(3106), master.word(3344)) == (0, 2)
    master.write(3107, 0)
