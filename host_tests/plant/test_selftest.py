import os
import threading
from contextlib import suppress

import pytest

from host_tests.plant.master import EXTENDED, serial_options
from vacgauge.client.selftest_cases import seal

LIMITS = {"ch1.high": 5, "ch1.low": 1}


@pytest.mark.parametrize(
    "settings",
    [{"modbus.baud": 38400}, EXTENDED | {"modbus.order": "CDAB"}],
    ids=["classic", "extended"],
)
def test_a_sound_controller_passes_and_keeps_its_settings(vacgauge, make_board, settings):
    board = make_board(settings | LIMITS)
    before = board.saved_settings()
    outcome = vacgauge("selftest", *serial_options(board), "--polls", 20)
    assert outcome.status == 0, outcome.out
    assert "Polls answered: 20 of 20\nTurnaround, ms: min " in outcome.out
    assert outcome.out.endswith("PASSED: 38 of 38 cases\n")
    assert board.saved_settings() == before


def test_a_device_that_answers_everything_fails_with_the_frames_in_the_report(vacgauge):
    device, port = os.openpty()

    def answer():
        with suppress(OSError):
            while request := os.read(device, 512):
                refusal = b"\x0c\x1c" in request  # 3100, so that it passes for the classic map
                os.write(device, seal(b"\1\x83\2" if refusal else b"\1\3\x08" + bytes(8)))

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        outcome = vacgauge("selftest", "--port", os.ttyname(port), "--baud", 115200, "--polls", 1)
    finally:
        os.close(port)
        thread.join()
        os.close(device)
    assert outcome.status == 1
    assert "ok    both pressures" in outcome.out
    assert (
        "FAIL  bad CRC: silence\n"
        "      sent: 01 03 0b b8 00 04 c6 09\n"
        "      expected: silence\n"
        "      received: 01 03 08 00"
    ) in outcome.out
