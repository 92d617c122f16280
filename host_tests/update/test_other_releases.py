"""What one release leaves in flash, another must keep."""

import lzma

import pytest

from host_tests.update import make_kept_flash as kept
from host_tests.update.devices import client, confirmed, logged, upload
from host_tests.update.sources import quick
from vacgauge import bundle

SCHEMA = "firmware/app/settings/schema.py"
UNIT_ROW = 'Setting("unit", '
# A setting that is new, and a value that is new to an old setting.
NEWER = (
    (SCHEMA, UNIT_ROW, f'Setting("lamp", "Lamp", kinds.integer(0, 9), 0), {UNIT_ROW}'),
    (SCHEMA, "integer(0, 4000)", "integer(0, 9000)"),
)


def test_settings_of_a_newer_version_survive_a_rollback_and_the_next_update(make_board):
    board = make_board(bundle=quick("1"))
    device = client(board)
    upload(board, quick("2", *NEWER))
    confirmed(board, "2")
    device.send("PATCH", "/api/config", {"lamp": 7, "ch2.filter_ms": 8000, "ch1.low": 5})

    device.send("POST", "/api/update/rollback")
    confirmed(board, "1")
    assert device.get("/api/config")["ch1.low"] == 5
    assert board.pressures()[0] > 900
    for modbus_id in (2, 3):  # Both copies of the settings are now the old version's work.
        device.send("PATCH", "/api/config", {"modbus.id": modbus_id})

    upload(board, quick("3", *NEWER))
    confirmed(board, "3")
    config = device.get("/api/config")
    expected = {"lamp": 7, "ch2.filter_ms": 8000, "ch2.gauge": "tpr280", "modbus.id": 3}
    assert {key: config[key] for key in expected} == expected


def test_an_image_of_the_first_release_is_kept():
    assert (kept.KEPT / "1.0.0.img.xz").is_file()


@pytest.mark.parametrize("path", sorted(kept.KEPT.glob("*.img.xz")), ids=lambda path: path.name)
def test_a_kept_flash_image_takes_this_release_loses_nothing_and_can_go_back(make_board, path):
    board = make_board(flash=lzma.decompress(path.read_bytes()), password=kept.PASSWORD)
    first = client(board).get("/api/update")["running"]["version"]
    # The old updater receives the bundle as it ships, and the old launcher starts it.
    upload(board, bundle.build(version="today"))
    confirmed(board, "today")

    config = client(board).get("/api/config")
    assert {key: config[key] for key in kept.SETTINGS} == pytest.approx(kept.SETTINGS)
    assert config["ch1.gauge"] == "custom"
    board.control("volts 1 5")
    board.wait_until(lambda: board.pressures()[0] == pytest.approx(100, rel=0.005))
    board.wait_until(lambda: board.state()["relays"] == [True, True])
    assert "Head 2" in logged(board)
    client(board).send("PATCH", "/api/config", {"unit": "Torr"})

    client(board).send("POST", "/api/update/rollback")
    confirmed(board, first)
    config = client(board).get("/api/config")
    assert (config["unit"], config["ch1.gauge"]) == ("Torr", "custom")
    board.wait_until(lambda: board.pressures()[0] == pytest.approx(0.75, rel=0.005))
    board.wait_until(lambda: board.state()["relays"] == [True, True])
