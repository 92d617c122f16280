import pytest

from host_tests.modbus.master import EXTENDED, serial_options
from vacgauge.client.selftest_cases import seal

# With the default gap, a loaded machine could stretch the split request into two frames.
SETTINGS = {"ch1.high": 5, "ch1.low": 1, "modbus.gap_ms": 500}


@pytest.mark.parametrize(
    "settings",
    [{"modbus.baud": 38400}, EXTENDED | {"modbus.order": "CDAB"}],
    ids=["classic", "extended"],
)
def test_a_sound_controller_passes_and_keeps_its_settings(vacgauge, make_board, settings):
    board = make_board(settings | SETTINGS)
    before = board.saved_settings()
    outcome = vacgauge("selftest", *serial_options(board), "--polls", 20)
    assert outcome.status == 0, outcome.out
    assert "Polls answered: 20 of 20\nTurnaround, ms: min " in outcome.out
    assert outcome.out.endswith("PASSED: 38 of 38 cases\n")
    assert board.saved_settings() == before


def test_a_device_that_answers_everything_fails_with_the_frames_in_the_report(vacgauge, stand_in):
    def answer(request):
        asks_for_the_unit = b"\x0c\x1c" in request  # refused, to pass for the classic map
        return seal(b"\1\x83\2" if asks_for_the_unit else b"\1\3\x08" + bytes(8))

    outcome = vacgauge("selftest", "--port", stand_in(answer), "--baud", 115200, "--polls", 1)
    assert outcome.status == 1
    assert "ok    both pressures" in outcome.out and "FAIL  bad CRC: silence" in outcome.out
    assert (
        "FAIL  read outside the map: exception 02\n"
        "      sent: 01 03 07 d0 00 02 c4 86\n"
        "      expected: 5 bytes from 01 83 02\n"
        "      received: 01 03 08 00"
    ) in outcome.out
