"""MicroPython 1.26 to 1.28, whose timers may be started only 255 times. The board holds to that."""

import pytest
from pytest import approx

from host_tests.bus.frames import BAUD_RATES, POLL, WRITE, WRITTEN
from host_tests.bus.wire import MBAR, hold_heads
from host_tests.support import micropython

OLD = (1, 27, 0)
REPLY_BYTES = 13


def poll(port):
    port.write(POLL)
    return len(port.read(REPLY_BYTES))


def test_an_old_runtime_measures_and_answers_long_past_255_frames(make_board):
    board = make_board({"modbus.baud": 115200, "ch1.filter_ms": 0, "ch2.filter_ms": 0}, version=OLD)
    hold_heads(board)
    port = board.serial()
    assert [poll(port) for _ in range(600)] == [REPLY_BYTES] * 600
    port.write(WRITE)
    assert port.read(len(WRITTEN)) == WRITTEN
    assert board.pressures() == approx(MBAR, rel=0.005)
    assert board.state()["conversions"] > 255
    assert (board.state()["boots"], board.log()) == (1, "")


@pytest.mark.parametrize("baud", BAUD_RATES)
def test_its_reply_waits_for_the_silence_and_de_covers_just_the_reply(make_board, baud):
    board = make_board({"modbus.baud": baud}, version=OLD, max_stall_ms=0.5)
    port = board.serial()
    board.record()
    assert poll(port) == REPLY_BYTES
    board.wait_until(lambda: not board.state()["pins_high"])
    request, rise, reply, fall = board.record("rx", "tx", "de")
    silence_us = max(1750, 38.5e6 / baud)
    assert silence_us <= reply["us"] - request["end_us"] < silence_us + 10_000
    assert rise["us"] <= reply["us"] < reply["end_us"] <= fall["us"] < reply["end_us"] + 3000


def test_the_stand_ins_allocate_nothing():
    script = """
        import json, micropython, time
        from app.boards.shared_timer import share

        class Hardware:
            PERIODIC = 1
            readinto = write = flush = txdone = None
            def init(self, *_, callback=None, **__):
                self.tick = callback
            def any(self):
                return 8

        def count(source):
            calls[source is first] += 1

        timer, calls = Hardware(), [0, 0]
        uart, first, second = share(timer, Hardware())
        uart.init(baudrate=115200, bits=8, parity=None, stop=1, tx=17, rx=16)
        uart.irq(count, uart.IRQ_RXIDLE)
        for locked in (False, True):
            if locked:
                micropython.heap_lock()
            first.init(mode=0, period=100, tick_hz=1_000_000, callback=count)
            second.init(mode=0, period=1, callback=count)
            second.deinit()
            for _ in range(2):
                timer.tick(timer)
                time.sleep_ms(2)
        micropython.heap_unlock()
        print(json.dumps(calls))
    """
    assert micropython.run(script) == [2, 2]
