import pytest

from host_tests.support.board import PASSWORD
from host_tests.web.support import client, refusal
from vacgauge import image

NAME = 'Rig "7" = [Büro] 😀'
BOARD_SETTINGS = {"modbus.id": 17, "ap.ssid": NAME, "ch2.low": 0.012, "ch2.cal_gain": 1.0123}
LINEAR = b"volts,mbar\n1,0\n3.4,4.8\n6,10\n9,16\n"
# As release 1.0.0 wrote it, but for the settings that were at their defaults.
FIRST_RELEASE = b"""vacgauge-backup 1
# version 1.0.0, serial 240ac45a17c0
[settings]
ch1.cal_gain = 1.01
ch1.gauge = "custom"
ch1.low = 123.4
ch2.gauge = "pkr251"
ch2.high = null
[table 1]
volts,mbar\r
0.400000,0\r
0.500000,100\r
4.500000,1100\r
[end]
"""
LARGEST = b"".join(b"%.4f,%.5g\n" % (1 + n / 64, 10 ** (n / 64 - 5)) for n in range(512))


def snapshot(http):
    tables = [http.get(f"/api/channels/{number}/table").text for number in (1, 2)]
    return http.get("/api/config").json(), tables


@pytest.fixture(scope="module")
def backup(board):
    """Channel 1 uses an uploaded table; channel 2 holds a linear one behind a preset."""
    http = client(board)
    http.put("/api/channels/1/table", content=LARGEST).raise_for_status()
    http.put("/api/channels/2/table", content=LINEAR).raise_for_status()
    http.patch("/api/config", json={"ch2.gauge": "ttr91", "ch2.cal_gain": 1.0123})
    http.patch("/api/config", json={"ch1.name": "Fore line", "relay3.low": "100 mTorr"})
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
        (b"6.000000,10", b"6.000000,1O", "[linear table 2]"),
        (b"6.000000,10", b"6.000000,nan", "[linear table 2]"),
        (b"6.000000,10", b"0.000001,10", "steady points"),
        (b"6.000000,10", b"6.000000,1e-9", "steady points"),
        (b"1.000000,0\r", b"2.000000,0\r", "steady points"),
        (b": linear", b": cubic", "steady points"),
        (b"table 2]", b"table 3]", "is expected"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_damaged_backup_is_refused_and_changes_nothing(board, backup, old, new, cause):
    http = client(board)
    assert old in backup
    changed = backup.replace(b"modbus.id = 17", b"modbus.id = 18").replace(b"1.015600,", b"1.01,")
    assert cause in refusal(http.put("/api/backup", content=changed.replace(old, new)), 400)
    assert http.get("/api/backup").content == backup
    with image.mounted(board.flash) as filesystem:
        assert sum(name.startswith("table-") for name in filesystem.listdir("/data")) == 2


def test_only_what_is_in_use_stands_in_the_way_of_the_first_release(backup):
    lines = backup.decode().splitlines()
    assert {'ch1.name = "Fore line"', '# ch2.name = ""', "modbus.baud = 9600"} <= set(lines)
    assert [line for line in lines if "table" in line] == ["[table 1]", "[linear table 2]"]


def test_a_channel_in_doubt_is_vouched_for_only_by_a_backup_that_names_its_gauge(make_board):
    damaged = {"/data/settings": b"x", "/data/settings.previous": b"x"}
    http = client(make_board(files=damaged, password=None))
    http.post("/api/first-password", json={"password": PASSWORD}).raise_for_status()
    unnamed = FIRST_RELEASE.replace(b'ch2.gauge = "pkr251"\n', b"")
    http.put("/api/backup", content=unnamed).raise_for_status()
    config = http.get("/api/config").json()
    assert [config[key] for key in ("ch1.gauge", "ch2.gauge")] == ["custom", "none"]

    http.put("/api/backup", content=FIRST_RELEASE).raise_for_status()
    config = http.get("/api/config").json()
    assert [config[key] for key in ("ch1.low", "ch1.cal_gain")] == [123.4, 1.01]
    assert config["ch2.gauge"] == "pkr251"
    assert http.get("/api/channels/1/table").text.split() == [
        *("volts,mbar", "#", "interpolation:", "log"),
        *("0.400000,0", "0.500000,100", "4.500000,1100"),
    ]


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
