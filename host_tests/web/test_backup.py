import pytest

from host_tests.web.support import TABLE, client, refusal

NAME = 'Rig "7" = [Büro] 😀'
BOARD_SETTINGS = {"modbus.id": 17, "ap.ssid": NAME, "ch2.low": 0.012, "ch2.cal_gain": 1.0123}
LARGEST = b"".join(b"%.4f,%.5g\n" % (1 + n / 64, 10 ** (n / 64 - 5)) for n in range(512))


def snapshot(http):
    tables = [http.get(f"/api/channels/{number}/table").text for number in (1, 2)]
    return http.get("/api/config").json(), tables


@pytest.fixture(scope="module")
def backup(board):
    """Channel 1 uses an uploaded table; channel 2 holds one behind a preset."""
    http = client(board)
    http.put("/api/channels/1/table", content=LARGEST).raise_for_status()
    http.put("/api/channels/2/table", content=TABLE).raise_for_status()
    http.patch("/api/config", json={"ch2.gauge": "ttr91", "ch2.cal_gain": 1.0123})
    return http.get("/api/backup").content


def test_a_backup_sets_up_another_board_and_leaves_its_secrets(board, backup, make_board):
    own = {"wifi.ssid": "plant", "wifi.password": "plant key"}
    other = make_board({"unit": "Torr", **own})
    http = client(other)
    edited = b"\xef\xbb\xbf" + backup.replace(b"\r\n", b"\n").replace(b"\n", b"\r\n").strip()
    response = http.put("/api/backup", content=edited)
    assert "modbus.id" in response.json().get("changed", []), response.text
    other.control("power-cycle")
    config, tables = snapshot(client(board))
    assert snapshot(http) == ({**config, "wifi.ssid": "plant"}, tables)
    assert other.saved_settings()["wifi.password"] == "plant key"
    assert http.get("/api/backup").content == backup


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"[end]\n", b"", "cut short"),
        (b"vacgauge-backup 1", b"vacgauge-backup 2", "format 1 only"),
        (b"vacgauge-backup 1", b"\xff" * 900, "not a backup"),
        (b"modbus.baud = 9600", b"modbus.baud = 9601", "modbus.baud accepts"),
        (b"modbus.baud = 9600", b"modbus.baud 9600", "a line such as"),
        (b"modbus.baud = 9600", b'password = "x"', "password is not a setting"),
        (b"modbus.baud = 9600", b"x" * 900, "too long"),
        (b"6.000000,10", b"6.000000,1O", "[table 2]"),
        (b"6.000000,10", b"6.000000,nan", "[table 2]"),
        (b"6.000000,10", b"0.000001,10", "steady points"),
        (b"6.000000,10", b"6.000000,1e-9", "steady points"),
        (b"[table 2]", b"[table 3]", "is expected"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_damaged_backup_is_refused_and_changes_nothing(board, backup, old, new, cause):
    http = client(board)
    assert old in backup
    changed = backup.replace(b"modbus.id = 17", b"modbus.id = 18").replace(b"1.000000,", b"0.9,")
    assert cause in refusal(http.put("/api/backup", content=changed.replace(old, new)), 400)
    assert http.get("/api/backup").content == backup


def test_a_factory_reset_clears_settings_tables_and_password(make_board, backup):
    board = make_board()
    http = client(board)
    fresh = http.get("/api/backup").content
    http.put("/api/backup", content=backup).raise_for_status()
    http.post("/api/factory-reset").raise_for_status()
    board.wait_for_boot(2)
    assert http.get("/api/backup").content == fresh
    assert http.get("/api/session").json()["can_set_first"]
    assert "Factory reset" in [entry["text"] for entry in http.get("/api/events").json()]
