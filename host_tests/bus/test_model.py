"""A noisy bus of 32 slaves, by chance but seeded. `make model` plays a million frames."""

import os

from host_tests.bus.scripts import DEVICE
from host_tests.support import micropython

FRAMES = int(os.environ.get("BUS_MODEL_FRAMES", "20000"))
SEED = int(os.environ.get("BUS_MODEL_SEED", "1"))


def test_the_model_bus_gets_every_clean_request_answered_and_nothing_else(capsys):
    result = micropython.run(DEVICE / "model.py", SEED, FRAMES, timeout=120 + FRAMES / 1000)
    counts = result["counts"]
    if "BUS_MODEL_FRAMES" in os.environ:
        with capsys.disabled():
            print("\n" + "\n".join(f"{counts[name]:9} {name}" for name in sorted(counts)))
    assert result["violations"] == []
    for name in ("requests", "saves", "noise", "splits", "damaged", "stalls"):
        assert counts[name] > FRAMES / 100
