import math
import random

import pytest

from host_tests.modbus.master import EXTENDED, serial_options
from vacgauge.client.leak import estimate
from vacgauge.errors import UserError

SECONDS = [0.5 * step for step in range(120)]
EXACT = (0, 0)


def test_the_virtual_chambers_known_leak_is_found(vacgauge, make_board):
    # The command keeps the host's time, so the board's clock must not stop in a stall.
    board = make_board(EXTENDED | {"unit": "Torr"}, max_stall_ms=None)
    for line in ("pressure 2 0.1", "leak 2 0.5 25", "valve 2 closed"):
        board.control(line)
    board.wait_until(lambda: board.pressures()[1] < 1)
    options = "--channel", 2, "--volume", 25, "--duration", 3, "--interval", 0.03
    leak = vacgauge("leak-rate", *serial_options(board), *options, "--json").json()
    assert leak["leak_mbar_l_per_s"] == pytest.approx(
        0.5, abs=max(0.01, 3 * leak["leak_uncertainty"])
    )
    assert 0 < leak["leak_uncertainty"] < 0.05

    board.control("volts 2 1.5")
    board.wait_until(lambda: board.pressures()[1] < 0.001)
    assert "under range" in vacgauge("leak-rate", *serial_options(board), *options).failure()


def test_the_classic_map_needs_the_unit(vacgauge, make_board):
    assert "--unit" in vacgauge("leak-rate", *serial_options(make_board())).failure()


@pytest.mark.parametrize("memory", [0, 0.7])
def test_the_uncertainty_covers_the_truth_about_19_times_in_20_with_filtered_noise_too(memory):
    chance, covered = random.Random(1), 0
    for _ in range(200):
        noise, mbar = 0, []
        for second in SECONDS:
            noise = memory * noise + chance.gauss(0, 0.001)
            mbar.append(0.1 + 0.002 * second + noise)
        leak = estimate(SECONDS, mbar, 10, EXACT)
        covered += abs(leak.leak_mbar_l_per_s - 0.02) <= leak.leak_uncertainty
    assert 180 <= covered <= 198


def test_tolerances_add_in_quadrature():
    leak = estimate(SECONDS, [1 + 0.01 * second for second in SECONDS], 10, (0.04, 0.03))
    assert (leak.leak_mbar_l_per_s, leak.leak_uncertainty) == pytest.approx((0.1, 0.005))
    assert leak.warnings == []


@pytest.mark.parametrize(
    ("curve", "warning"),
    [
        (lambda t: 5 - 0.01 * t, "falling"),
        (lambda t: math.sqrt(1 + t), "outgassing"),
        (lambda t: 1 + t * t, "speeds up"),
        (lambda t: 1.0, "never changed"),
        (lambda t: 1 + 0.01 * (t % 1), "noise"),
    ],
)
def test_a_curve_that_is_not_a_leak_gets_a_warning(curve, warning):
    (given,) = estimate(SECONDS, [curve(second) for second in SECONDS], None, EXACT).warnings
    assert warning in given


def test_too_few_readings_give_no_figure():
    with pytest.raises(UserError, match="needs 10 readings"):
        estimate(SECONDS[:9], SECONDS[:9], 10, EXACT)
