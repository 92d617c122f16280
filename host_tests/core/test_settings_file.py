"""The settings file, as MicroPython reads and writes it."""

import json
import textwrap
import zlib

import pytest

from app.settings.store import Store
from host_tests.support import micropython
from host_tests.support.compact import COMPACT_SCHEMA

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
    return micropython.run(
        COMPACT_SCHEMA + textwrap.dedent(ON_DEVICE), folder, json.dumps(changes, ensure_ascii=False)
    )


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


def spoil(folder, old=b"vacgauge-settings 1 ", new=b"vacgauge-settings 1 x"):
    file = folder / "settings"
    assert old in file.read_bytes()
    file.write_bytes(file.read_bytes().replace(old, new))


def gauges(values):
    return values["ch1.gauge"], values["ch2.gauge"]


@pytest.mark.parametrize("keep", [0, 100, -4, None], ids=["empty", "short", "cut", "missing"])
def test_with_too_little_left_to_compare_the_second_copy_vouches_for_no_channel(tmp_path, keep):
    start(tmp_path, {"modbus.id": 7}, {"modbus.id": 9})
    file = tmp_path / "settings"
    file.unlink() if keep is None else file.write_bytes(file.read_bytes()[:keep])
    values, damage = start(tmp_path)
    assert (values["modbus.id"], gauges(values), damage) == (9, ("none", "none"), "restored")


def test_damage_loses_no_change_of_gauge(tmp_path):
    start(tmp_path, {"modbus.id": 7}, {"ch1.gauge": "cdg"})
    spoil(tmp_path, b"id=7", b"id=6")
    values, damage = start(tmp_path)
    assert (values["modbus.id"], gauges(values), damage) == (7, ("cdg", "tpr280"), "restored")
    assert start(tmp_path, {"ch1.low": 5})[1] == "restored"
    assert start(tmp_path, {"unit": "Pa"})[1] is None


def test_a_channel_whose_limit_is_newer_than_the_second_copy_has_no_gauge(tmp_path):
    start(tmp_path, {"ch1.low": 500, "ch1.cal_gain": 1.01}, {"ch1.low": 5})
    spoil(tmp_path)
    assert gauges(start(tmp_path)[0]) == ("none", "tpr280")
    values, damage = start(tmp_path, {"ch1.gauge": "tpr280"})
    assert (values["ch1.cal_gain"], damage) == (pytest.approx(1.01), None)


@pytest.mark.parametrize(
    ("last_change", "left"),
    [('ch1.gauge="cdg"', ("none", "tpr280")), ('unit="Torr"', ("none", "none"))],
)
def test_the_first_releases_previous_copy_lacks_the_last_change(tmp_path, last_change, left):
    before = ['ch1.gauge="tpr280"', 'unit="mbar"']
    write_lines(tmp_path, *before)
    (tmp_path / "settings").rename(tmp_path / "settings.previous")
    write_lines(tmp_path, *[last_change if x[:4] == last_change[:4] else x for x in before])
    spoil(tmp_path)
    assert gauges(start(tmp_path)[0]) == left


def test_with_both_copies_damaged_only_setting_each_gauge_ends_the_doubt(tmp_path):
    start(tmp_path, {"ch1.gauge": "cdg"}, {"ch1.high": 6})
    for name in ("settings", "settings.previous"):
        (tmp_path / name).write_bytes(b"junk")
    for change, left in (
        ({"ch1.high": 5}, (("none", "none"), "lost")),
        ({"unit": "Pa"}, (("none", "none"), "lost")),
        ({"ch1.gauge": "cdg"}, (("cdg", "none"), "lost")),
        ({"ch2.gauge": "none"}, (("cdg", "none"), None)),
    ):
        start(tmp_path, change)
        values, damage = start(tmp_path)
        assert (gauges(values), damage) == left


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
