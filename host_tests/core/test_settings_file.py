"""The settings file, as MicroPython reads and writes it."""

import json
import zlib

import pytest

from app.settings.store import Store
from host_tests.support import micropython

ON_DEVICE = """
    import json, sys
    from app.settings.store import Store
    store = Store(sys.argv[1])
    for change in json.loads(sys.argv[2]):
        store.update(change)
    print(json.dumps([store.values, store.damage]))
"""


def start(folder, *changes):
    """Load the folder on MicroPython, apply the changes, and give (values, damage)."""
    return micropython.run(ON_DEVICE, folder, json.dumps(changes, ensure_ascii=False))


def write_lines(folder, *lines, version=1):
    body = "".join(line + "\n" for line in lines).encode()
    (folder / "settings").write_bytes(
        b"vacgauge-settings %d %08x\n" % (version, zlib.crc32(body)) + body
    )


@pytest.mark.parametrize(
    "name", ["Lab's net", '<b>"x"</b>\\', "two  spaces ", "Büro 🙂", "a\u2028b"]
)
def test_names_pass_between_host_and_device_byte_for_byte(tmp_path, name):
    Store(str(tmp_path)).update({"ap.ssid": name})
    values, _ = start(tmp_path, {"wifi.ssid": name})
    assert values["ap.ssid"] == name
    assert Store(str(tmp_path))["wifi.ssid"] == name


def test_a_new_device_has_defaults_and_no_warning(tmp_path):
    values, damage = start(tmp_path)
    assert (values["modbus.id"], values["ch1.high"], damage) == (1, None, None)


@pytest.mark.parametrize(
    "spoil",
    [lambda good: b"", lambda good: good[:-4], lambda good: good.replace(b"id=9", b"id=8"), None],
    ids=["empty", "truncated", "one bit", "missing"],
)
def test_a_damaged_file_falls_back_to_the_previous_copy(tmp_path, spoil):
    start(tmp_path, {"modbus.id": 7}, {"modbus.id": 9})
    file = tmp_path / "settings"
    file.write_bytes(spoil(file.read_bytes())) if spoil else file.unlink()
    values, damage = start(tmp_path)
    assert (values["modbus.id"], damage) == (7, "restored")


def test_the_save_after_damage_keeps_the_good_previous_copy(tmp_path):
    start(tmp_path, {"modbus.id": 7}, {"modbus.id": 9})
    (tmp_path / "settings").write_bytes(b"\xff" * 40)
    assert start(tmp_path, {"unit": "Pa"})[1] is None
    assert b"modbus.id=7" in (tmp_path / "settings.previous").read_bytes()


def test_with_both_copies_damaged_no_limit_is_set(tmp_path):
    start(tmp_path, {"ch1.high": 5}, {"ch1.high": 6})
    for name in ("settings", "settings.previous"):
        (tmp_path / name).write_bytes(b"junk")
    values, damage = start(tmp_path)
    assert (values["ch1.high"], damage) == (None, "lost")


def test_a_save_cut_between_its_renames_is_finished(tmp_path):
    start(tmp_path, {"modbus.id": 7}, {"modbus.id": 9})
    (tmp_path / "settings").rename(tmp_path / "settings.new")
    values, damage = start(tmp_path)
    assert (values["modbus.id"], damage) == (9, None)


def test_keys_of_a_newer_release_are_carried_along(tmp_path):
    write_lines(tmp_path, 'mqtt.topics=["a", {"b": 1e99}]', "modbus.id=5", version=2)
    values, damage = start(tmp_path, {"unit": "Pa"})
    assert (values["modbus.id"], damage) == (5, None)
    assert 'mqtt.topics=["a", {"b": 1e99}]\n' in (tmp_path / "settings").read_text()


def test_a_channel_that_needs_a_newer_release_is_switched_off_but_kept(tmp_path):
    write_lines(tmp_path, 'ch1.gauge="frg700"', 'ch1.relay="window"', "ch1.high=1e-06")
    values, _ = start(tmp_path, {"unit": "Pa"})
    assert (values["ch1.gauge"], values["ch2.gauge"]) == ("none", "tpr280")
    saved = (tmp_path / "settings").read_text().splitlines()
    assert {'ch1.gauge="frg700"', 'ch1.relay="window"', "ch1.high=1e-06"} <= set(saved)
