"""What one release leaves in flash, another must keep."""

from host_tests.update.devices import client, confirmed, upload
from host_tests.update.sources import quick

SCHEMA = "firmware/app/settings/schema.py"
UNIT_ROW = "unit | choice"
# A setting that is new, and a value that is new to an old setting.
NEWER = (
    (SCHEMA, UNIT_ROW, f"lamp | integer 0 9 | 0 | | Lamp\n{UNIT_ROW}"),
    (SCHEMA, "integer 0 4000", "integer 0 9000"),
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
