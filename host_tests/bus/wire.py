"""Raw frames and scripts on the virtual board's pty."""

import time

from host_tests.bus.frames import read
from host_tests.bus.scripts import ECHO, Expect

# TPR 280 heads, the default: 3.5 V is 0.01 mbar and 5.5 V is 1 mbar.
VOLTS, MBAR = (3.5, 5.5), (0.01, 1.0)
_QUIET_S = 0.12


def hold_heads(board):
    for channel, volts in enumerate(VOLTS, 1):
        board.control(f"volts {channel} {volts}")
    board.wait_until(lambda: all(abs(p / m - 1) < 0.005 for p, m in zip(board.pressures(), MBAR)))


def ask(port, request, length):
    port.write(request)
    return port.read(length)


def is_silent(port, request):
    """Nothing comes back, or it would come before the answer to a later request."""
    port.write(request)
    time.sleep(10 * len(request) / port.baudrate + _QUIET_S)
    return ask(port, read(2000, 2), 5)[:3] == b"\x01\x83\x02"


def play(board, port, script):
    """Returns what came back in all, and what should have. Waits are real, and never too short."""
    heard = wanted = b""
    wire_s = 0
    for step in script:
        if isinstance(step, bytes):
            port.write(step)
            wire_s += 10 * len(step) / port.baudrate
            continue
        if step == ECHO:
            board.control("echo on")
        elif isinstance(step, Expect) and step.reply:
            wanted += step.reply
            heard += port.read(len(step.reply))
        elif isinstance(step, Expect):
            time.sleep(wire_s + _QUIET_S)
        else:
            time.sleep(wire_s + (step[1] if isinstance(step, tuple) else step) / 1000)
        wire_s = 0
    board.control("echo off")
    return heard, wanted
