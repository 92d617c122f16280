"""The console, under the real mpremote."""

import random
import subprocess
import sys

import serial

from vacgauge import image


def mpremote(board, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", board.console, *arguments]
    result = subprocess.run(command, capture_output=True, timeout=60)
    assert result.returncode == 0, result
    return result.stdout


def test_mpremote_copies_a_file_onto_a_blank_board(make_board, tmp_path):
    board = make_board(blank=True)
    content = random.Random(1).randbytes(20_000)
    (tmp_path / "data.bin").write_bytes(content)
    assert b"20000 data.bin\n" in mpremote(board, "cp", tmp_path / "data.bin", ":", "+", "ls")
    with image.mounted(board.flash) as files:
        assert image.read(files, "/data.bin") == content


def test_a_soft_reset_from_mpremote_stops_the_firmware_and_skips_main(make_board):
    board = make_board()
    output = mpremote(board, "soft-reset", "exec", "import sys; print('app' in sys.modules)")
    assert output == b"False\r\n"
    assert (board.state()["reset_cause"], board.state()["uart"]) == (5, None)
    boots = board.state()["boots"]
    mpremote(board, "resume", "reset")
    board.wait_for_boot(boots + 1)
    assert board.pressures() == (1000, 1000)


def test_ctrl_c_stops_a_loop_that_never_waits_and_ctrl_d_runs_main_again(make_board):
    board = make_board(script="report('spinning')\nwhile True: pass")
    board.reports()
    with serial.Serial(str(board.console), timeout=20) as console:
        console.write(b"\x03")
        assert b"KeyboardInterrupt" in console.read_until(b">>> ")
        console.write(b"\x04")
        assert b"MPY: soft reboot\r\nresult" in console.read_until(b"spinning")


def test_the_watchdog_runs_on_through_a_soft_reset(make_board):
    board = make_board(
        script="""
        import machine, sys
        if machine.reset_cause() == machine.PWRON_RESET:
            machine.WDT(timeout=500)
            sys.exit()
        """
    )
    board.wait_until(lambda: board.state()["reset_cause"] == 3)
    assert board.state()["boots"] == 3
