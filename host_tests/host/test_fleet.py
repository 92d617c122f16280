"""config, backup and restore, over two running boards."""

import json

import pytest

from host_tests.support.board import PASSWORD
from vacgauge import backups
from vacgauge.http import Device

IDENTITY = {
    "modbus.id": 7,
    "wifi.hostname": "rig-2",
    "ch1.divider": 4.5,
    "ch1.cal_gain": 1.125,
    "ch2.cal_offset": 0.25,
}


@pytest.fixture(scope="module")
def first(make_module_board):
    return make_module_board({"modbus.id": 3, "ap.ssid": "Büro 😀", "ch2.divider": 5.0})


@pytest.fixture(scope="module")
def second(make_module_board):
    return make_module_board(IDENTITY)


@pytest.fixture(autouse=True)
def password(monkeypatch):
    monkeypatch.setenv("VACGAUGE_PASSWORD", PASSWORD)


def settings(board):
    return Device(board.url).get("/api/config")


def test_config_changes_those_that_answer_and_fails_for_the_rest(
    vacgauge, first, second, closed_url
):
    outcome = vacgauge("config", first.url, closed_url, second.url, "ch1.high=123.4", "unit=Pa")
    assert outcome.out.splitlines() == [
        f"{board.url}: saved ch1.high=120.0, unit=Pa" for board in (first, second)
    ]
    assert outcome.err.startswith(f"{closed_url}: No answer")
    assert "1 of 3 controllers failed" in outcome.failure()
    assert [board.saved_settings()["unit"] for board in (first, second)] == ["Pa", "Pa"]
    assert vacgauge("config", first.url, "unit=Pa").out == f"{first.url}: already has unit=Pa\n"


def test_config_shows_settings_without_a_password(vacgauge, first, closed_url, monkeypatch):
    monkeypatch.delenv("VACGAUGE_PASSWORD")
    assert f"{first.url}: ap.ssid=Büro 😀" in vacgauge("config", first.url).out.splitlines()
    outcome = vacgauge("config", first.url, closed_url, "--json")
    shown = json.loads(outcome.out)
    assert shown[first.url] == settings(first) and "No answer" in shown[closed_url]["error"]
    assert outcome.status == 1
    assert "--password" in vacgauge("config", first.url, "unit=Pa").failure()


def test_config_never_prints_a_secret_and_restarts_only_when_asked(vacgauge, first):
    boots = first.state()["boots"]
    said = vacgauge("config", first.url, "ap.password=sesame-123").out
    assert "sesame" not in said and "a restart is needed for ap.password" in said
    assert "restarting" not in vacgauge("config", first.url, "ch1.low=2", "--restart").out
    assert first.state()["boots"] == boots
    assert "restarting" in vacgauge("config", first.url, "ap.password=", "--restart").out
    first.wait_for_boot(boots + 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("unit=Torr modbus.id=999", "modbus.id accepts"),
        ("unit=Torr modbus.di=9", "did you mean modbus.id"),
        ("unit=Torr modbus.id 9", "'modbus.id' is not KEY=VALUE"),
        ("modbus.id 9 unit=Torr", "'modbus.id' is not a controller"),
        ("unit=Torr wifi.hostname=rig", "cannot have the same wifi.hostname"),
        ("unit=Torr --password wrong", "2 of 2 controllers failed"),
    ],
)
def test_a_mistake_changes_no_controller(vacgauge, first, second, words, cause):
    before = first.saved_settings(), second.saved_settings()
    assert cause in vacgauge("config", first.url, second.url, *words.split()).failure()
    assert (first.saved_settings(), second.saved_settings()) == before


def test_backup_gives_each_its_file_and_overwrites_none(
    vacgauge, first, second, closed_url, tmp_path
):
    out = tmp_path / "new" / "folder"
    outcome = vacgauge("backup", first.url, closed_url, second.url, "--out", out)
    assert outcome.status == 1 and outcome.out.count("saved as") == 2
    assert vacgauge("backup", second.url, "--out", out).status == 0
    files = {path.name: backups.settings(path.read_bytes()) for path in out.iterdir()}
    assert sorted(found["modbus.id"] for found in files.values()) == [3, 7, 7]
    assert sum(name.startswith("rig-2-") for name in files) == 2


def test_a_name_from_the_network_cannot_choose_the_folder(tmp_path):
    assert backups.keep(b"", tmp_path, "../up").parent == tmp_path


def test_restore_copies_all_but_the_identity_and_then_all(vacgauge, first, second, tmp_path):
    table = b"volts,mbar\n1,0.001\n9,1000\n"
    Device(first.url, PASSWORD).upload("PUT", "/api/channels/2/table", table)
    vacgauge("config", first.url, "unit=Torr", "ch1.filter_ms=50")
    vacgauge("backup", first.url, "--out", tmp_path)
    (file,) = tmp_path.iterdir()
    # As Notepad would save it.
    file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    before = settings(second)

    outcome = vacgauge("restore", second.url, file, "--keep-identity")
    kept = {key: before[key] for key in [*IDENTITY, "ap.ssid", "ch2.divider"]}
    assert settings(second) == settings(first) | kept
    assert IDENTITY.items() <= kept.items() and settings(second)["ch2.gauge"] == "custom"
    assert "channel 2 kept a calibration that was made for another curve" in outcome.out

    assert "restart is needed for ap.ssid" in vacgauge("restore", second.url, file).out
    assert settings(second) == settings(first)


def test_a_bad_backup_is_refused_by_its_own_line_number(vacgauge, first, second, tmp_path):
    file = tmp_path / "backup.txt"
    assert "not a file" in vacgauge("restore", first.url, file).failure()
    file.write_text("notes")
    assert "not a backup" in vacgauge("restore", first.url, file).failure()
    file.write_text("vacgauge-backup 1\n[settings]\nmodbus.id = 9\nunit = Pa\n[end]\n")
    assert "line 4" in vacgauge("restore", first.url, file, "--keep-identity").failure()
    file.write_text('vacgauge-backup 1\n[settings]\nwifi.ip = "10.0.0.2"\n[end]\n')
    assert "--keep-identity" in vacgauge("restore", first.url, second.url, file).failure()
    assert first.saved_settings()["modbus.id"] == 3
