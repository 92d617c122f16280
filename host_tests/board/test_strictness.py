"""What works on the unix port but not on an ESP32 must fail on the virtual board."""

import pytest

REFUSED = {
    "import ffi": "ImportError",
    "import termios": "ImportError",
    "import argparse": "ImportError",
    "import usocket": "ImportError",
    "import board": "ImportError",
    "os.getenv": "AttributeError",
    "os.system": "AttributeError",
    "vfs.VfsPosix": "AttributeError",
    "sys.exc_info": "AttributeError",
    "sys.atexit": "AttributeError",
    "time.clock": "AttributeError",
    "socket.inet_pton": "AttributeError",
    "open('/etc/passwd')": "OSError",
    "machine.Timer(0)": "ValueError",
    "machine.Timer(-1)": "ValueError",
    "machine.Timer()": "ValueError",
    "machine.Timer(4)": "ValueError",
    "machine.Timer(1).init(period=0)": "ValueError",
    "machine.Timer(1).init(period=1.5)": "TypeError",
    "machine.Timer(1).init(period=1, hard=True)": "ValueError",
    "machine.Pin(34, machine.Pin.OUT)": "ValueError",
    "machine.Pin(24)": "ValueError",
    "machine.Pin(6)": "ValueError",
    "machine.Pin(40)": "ValueError",
    "machine.UART(1)": "ValueError",
    "machine.UART(3)": "ValueError",
    "machine.UART(2, rxbuf=128)": "OSError",
    "machine.UART(2).irq(print, machine.UART.IRQ_RXIDLE, True)": "ValueError",
    "machine.ADC(21)": "ValueError",
    "machine.ADC(4).read_uv()": "OSError",
    "machine.I2C(2)": "ValueError",
    "machine.WDT(timeout=0)": "ValueError",
    "machine.freq(100_000_000)": "ValueError",
    "machine.RTC().memory(bytes(2049))": "ValueError",
    "time.ticks_add(0, 2**29)": "OverflowError",
    "socket.socket().connect(bytes(16))": "TypeError",
}
VALUES = {
    "sys.platform": "esp32",
    "sys.path": ["", ".frozen", "/lib"],
    "sys.implementation._build": "ESP32_GENERIC-OTA",
    "os.uname().machine.endswith('with ESP32')": True,
    "os.statvfs('/')[0] * os.statvfs('/')[2] // 1024": 960,
    "gc.collect()": None,
    "time.gmtime(0)": [2000, 1, 1, 0, 0, 0, 5, 1],
    "time.mktime((2000, 1, 2, 0, 0, 0, 0, 0))": 86400,
    "isinstance(time.time(), int) and time.time() < 100": True,
    "[errors.ETIMEDOUT, errors.EINPROGRESS, errors.ENOTCONN]": [116, 119, 128],
    "[errors.ECONNABORTED, errors.EHOSTUNREACH, errors.EADDRINUSE]": [113, 118, 112],
    "socket.getaddrinfo('', 80)[0][-1]": ["0.0.0.0", 80],
    "machine.Pin(14, machine.Pin.IN, machine.Pin.PULL_UP).value()": 1,
    "machine.Pin(35, machine.Pin.IN, machine.Pin.PULL_UP).value()": 0,
    "machine.Timer(2) is machine.Timer(2)": True,
}


@pytest.fixture(scope="module")
def outcomes(make_module_board):
    board = make_module_board(
        script=f"""
        import errno as errors  # by its own name, the compiler would fill in Linux's numbers
        import gc, machine, os, socket, sys, time, vfs
        outcomes = dict((source, eval(source)) for source in {list(VALUES)})
        for source in {list(REFUSED)}:
            try:
                exec(source)
                outcomes[source] = "accepted"
            except Exception as error:
                outcomes[source] = type(error).__name__
        report(outcomes)
        """
    )
    return board.reports()[0]


def test_the_board_refuses_what_the_chip_would(outcomes):
    assert {source: outcomes[source] for source in REFUSED} == REFUSED


def test_the_board_answers_as_the_chip_would(outcomes):
    assert {source: outcomes[source] for source in VALUES} == VALUES


def test_the_firmware_gets_the_heap_that_was_asked_for(make_board):
    board = make_board(heap=100_000, script="kept = bytes(30_000); report('done')")
    board.reports()
    heap = board.control("heap")
    assert heap["live"] == pytest.approx(30_000, abs=3000)
    assert heap["free"] == pytest.approx(70_000, abs=3000)


def test_modules_lists_what_the_firmware_imported_and_none_of_the_boards_own(make_board):
    board = make_board(script="import mine; report('done')", files={"/mine.py": b""})
    board.reports()
    modules = board.control("modules")["modules"]
    assert "mine" in modules
    assert not [name for name in modules if name.startswith("board")]


def test_an_older_release_refuses_the_idle_interrupt_and_endless_timer_starts(prompt):
    board = prompt("import os, sys; from machine import UART, Timer", version=(1, 27, 0))
    assert board.value("(sys.implementation.version[:2], os.uname().release)") == (
        (1, 27),
        "1.27.0",
    )
    assert "RuntimeError" in board.value("UART(2).irq(print, UART.IRQ_RXIDLE)")
    board.run("for _ in range(254): Timer(1).init(period=1000)")
    assert "RuntimeError" in board.value("Timer(3).init(period=1000)")
    assert board.value("Timer(2).init(period=1000)") is None
