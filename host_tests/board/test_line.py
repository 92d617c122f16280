"""The UART and the RS-485 line, under small scripts."""

import os
import random
import select
import threading
import time
import zlib

import pytest
import serial

from vacgauge.sim.line import resample

REPEATER = """
    from machine import UART, Pin
    uart = UART(2, baudrate={baud}, parity={parity}, tx=17, rx=16, rxbuf=2048, txbuf=2048)
    de = Pin(12, Pin.OUT, value=0)

    def repeat(_):
        data = uart.read()
        if data:
            de.on()
            uart.write(data)
            {before_release}
            de.off()

    uart.irq(repeat, UART.IRQ_RXIDLE)
    report("listening")
"""


def repeater(make, baud, parity=None, before_release="uart.flush()", **options):
    script = REPEATER.format(baud=baud, parity=parity, before_release=before_release)
    board = make(script=script, max_stall_ms=0.5, **options)
    board.reports()
    return board


@pytest.fixture(scope="module")
def line(make_module_board):
    return repeater(make_module_board, 115200)


def test_bytes_take_their_character_time_in_both_directions(make_board):
    board = repeater(make_board, 1200, parity=0)
    port = board.serial(1200)
    port.write(b"abcdef")
    assert port.read(6) == b"abcdef"
    heard, sent = board.record("rx", "tx")
    assert heard["end_us"] - heard["us"] == pytest.approx(6 * 11e6 / 1200, abs=2)
    assert sent["end_us"] - sent["us"] == pytest.approx(6 * 11e6 / 1200, abs=2)
    assert board.state()["uart"] == {"baud": 1200, "parity": "even", "stop_bits": 1}


def test_the_idle_interrupt_comes_one_to_two_periods_after_the_last_byte(make_board):
    board = repeater(make_board, 1200)
    port = board.serial(1200)
    period_us = 2 * 10e6 / 1200
    for size in (1, 2, 3):
        port.write(bytes(size))
        assert port.read(size) == bytes(size)
        heard, sent = board.record("rx", "tx")
        assert period_us - 5 <= sent["us"] - heard["end_us"] <= 2 * period_us + 8000


def test_a_master_at_another_baud_rate_is_garbled(line):
    port = line.serial(57600)
    line.record()
    port.write(b"\x01\x03\x0b\xb8")
    (heard,) = line.wait_until(lambda: line.record("rx"))
    assert heard["data"] == resample(b"\x01\x03\x0b\xb8", 57600, 115200).hex() != "01030bb8"
    line.wait_until(lambda: port.in_waiting)
    port.close()


def test_resampling_follows_the_waveform():
    # At twice the rate, start bit and bit 0 of 0xFE are a start bit and three zeros.
    assert resample(b"\xfe", 9600, 19200) == b"\xf8"
    assert resample(b"\x55\xaa", 9600, 9700) == b"\x55\xaa"


def test_a_client_that_sets_no_baud_rate_gets_the_boards(make_board):
    board = repeater(make_board, 4800)
    port = os.open(board.rs485, os.O_RDWR | os.O_NOCTTY)
    os.write(port, b"hi")
    assert select.select([port], [], [], 10)[0]
    assert os.read(port, 10) == b"hi"
    os.close(port)


def test_releasing_de_early_loses_the_rest_of_the_frame(make_board):
    board = repeater(make_board, 1200, before_release="import time; time.sleep_ms(21)")
    port = board.serial(1200, timeout=0.3)
    port.write(b"abcdef")
    board.wait_until(lambda: port.in_waiting)
    assert port.read(6) == b"ab"


def test_a_long_burst_arrives_whole(make_board):
    board = make_board(
        script="""
        from binascii import crc32
        from machine import UART
        uart = UART(2, baudrate=115200, rxbuf=8192)
        report("listening")
        import time
        while uart.any() < 6000:
            time.sleep_ms(20)
        report(crc32(uart.read()))
        """
    )
    board.reports()
    data = random.Random(1).randbytes(6000)
    board.serial(115200).write(data)
    assert board.reports(2)[1] == zlib.crc32(data)


def test_a_pause_after_a_write_is_not_swallowed_by_its_time_on_the_wire(make_board):
    board = repeater(make_board, 1200)
    port = board.serial(1200)
    port.write(bytes(50))
    (first,) = board.wait_until(lambda: board.record("rx"))
    time.sleep(0.06)
    port.write(b"x")
    (second,) = board.wait_until(lambda: board.record("rx"))
    assert second["us"] - first["end_us"] >= 3.5 * 10e6 / 1200


def test_a_full_receive_buffer_drops_what_follows(make_board):
    board = make_board(
        script="""
        from machine import UART
        uart = UART(2, baudrate=115200, rxbuf=256)
        uart.irq(lambda _: report(uart.any()), UART.IRQ_RXIDLE)
        report("listening")
        """
    )
    board.reports()
    board.serial(115200).write(bytes(1000))
    board.wait_until(lambda: board.reports()[-1] == 256 + 128)


def test_with_echo_the_board_hears_itself(make_board):
    script = """
        from machine import UART
        uart = UART(2, baudrate=9600)
        uart.write(b"--abc--", 2, 3)
        uart.flush()
        report(str(uart.read()))
    """
    assert make_board(script=script, echo=True).reports() == ["b'abc'"]
    assert make_board(script=script).reports() == ["None"]


def test_a_uart_on_other_pins_is_not_on_the_line(make_board):
    board = repeater(make_board, 9600, settings={"pins.rx": 4})
    assert board.state()["uart"] is None


def test_a_reply_that_nobody_read_does_not_reach_the_next_client(line):
    with serial.Serial(str(line.rs485), 115200) as port:
        port.write(b"stale")
        line.wait_until(lambda: port.in_waiting)
    line.state()
    line.state()
    port = os.open(line.rs485, os.O_RDWR | os.O_NOCTTY)
    assert not select.select([port], [], [], 0)[0]
    os.close(port)


def test_two_masters_each_get_their_own_replies(line):
    replies = {}

    def talk(path, letter):
        with serial.Serial(str(path), 115200, timeout=10) as port:
            replies[letter] = [port.write(letter * 8) and port.read(8) for _ in range(25)]

    masters = [(line.rs485, b"a"), (line.add_master("second"), b"b")]
    threads = [threading.Thread(target=talk, args=master) for master in masters]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert replies == {b"a": [b"a" * 8] * 25, b"b": [b"b" * 8] * 25}


def test_a_reply_keeps_its_baud_rate_when_the_uart_changes_right_after_it(make_board):
    script = """
        import time
        from machine import UART, Pin
        Pin(12, Pin.OUT, value=1)
        uart = UART(2, baudrate=115200)
        report("listening")
        while not uart.read():
            pass
        for _ in range(50):
            uart.init(baudrate=115200)
            uart.write(b"k")
            uart.init(baudrate=9600)
            time.sleep_ms(2)
    """
    board = make_board(script=script)
    board.reports()
    port = board.serial(115200)
    port.write(b"?")
    assert port.read(50) == b"k" * 50
