"""What the store accepts and refuses, on the code that host and device share."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.errors import Refusal
from app.settings.describe import describe
from app.settings.store import Store
from vacgauge.commands.settings import manual_page
from vacgauge.errors import UserError
from vacgauge.options import parse_settings
from vacgauge.source import ROOT

KEYS = [entry["key"] for entry in describe()]


@pytest.fixture
def store(tmp_path):
    return Store(str(tmp_path), "vacgauge-123456")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("modbus.id", 0, "1 to 247"),
        ("modbus.id", 248, "1 to 247"),
        ("modbus.id", 1.5, "whole number"),
        ("modbus.id", True, "whole number"),
        ("modbus.id", "7", "whole number"),
        ("modbus.id", None, "whole number"),
        ("modbus.baud", 14400, "1200, 2400"),
        ("modbus.stop_bits", True, "1, 2"),
        ("modbus.tcp", 1, "true or false"),
        ("unit", "psi", "mbar, hPa"),
        ("unit", ["mbar"], "mbar, hPa"),
        ("ch1.high", -1, "0 or more, or null"),
        ("ch1.high", float("nan"), "0 or more"),
        ("ch1.high", float("inf"), "0 or more"),
        ("ch2.low", 10**400, "0 or more"),
        ("ch2.filter_ms", 4001, "0 to 4000"),
        ("ap.ssid", "", "1 to 32 bytes"),
        ("ap.ssid", "ü" * 17, "1 to 32 bytes"),
        ("ap.ssid", "two\nlines", "control characters"),
        ("ap.password", "short", "8 to 63 bytes"),
        ("wifi.ssid", "\ud83d", "bytes of text"),
        ("wifi.hostname", "-pump", "inner hyphens"),
        ("wifi.hostname", "büro", "letters"),
        ("wifi.ip", "10.0.0.256", "IPv4"),
        ("wifi.ip", "10.0.0.010", "IPv4"),
        ("wifi.ip", "10.0.0.255", "one host"),
        ("wifi.netmask", "255.0.255.0", "mask such as"),
        ("wifi.ip", "127.0.0.1", "one host"),
        ("wifi.password", "x" * 64, "64 hex digits"),
        ("web.names", "gauge.lab bad_name", "host names"),
        ("ch1.low", "100", "100 mTorr"),
        ("ch1.low", "1,5 Torr", "100 mTorr"),
        ("ch1.low", "-1 Torr", "0 or more"),
        ("ch1.low", "nan mbar", "0 or more"),
        ("ch1.full_scale", "1e6 Torr", "0.00075 to 7.5e+04 Torr"),
        ("combined.crossover", 1e-6, "both gauges can read"),
    ],
)
def test_a_bad_value_is_refused_by_key_and_nothing_changes(store, tmp_path, key, value, words):
    before = dict(store.values)
    with pytest.raises(Refusal) as refusal:
        store.update({"modbus.delay_ms": 5, key: value})
    assert str(refusal.value).startswith(f"{key} accepts ")
    assert words in str(refusal.value)
    assert store.values == before
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "key",
    ["nonsense", "ch3.high", "high", "password", "ch1.table", "ch#.low", "", "modbus.tcp | flag"],
)
def test_unknown_and_internal_keys_are_not_settings(store, key):
    with pytest.raises(Refusal, match="is not a setting"):
        store.update({key: "x"})


def test_two_pins_can_be_swapped_in_one_change(store):
    assert sorted(store.update({"pins.relay1": 23, "pins.relay2": 27})) == [
        "pins.relay1",
        "pins.relay2",
    ]


def test_a_gateway_must_be_in_the_static_subnet(store):
    with pytest.raises(Refusal, match="subnet"):
        store.update({"wifi.ip": "10.0.0.5", "wifi.gateway": "10.0.1.1"})


def test_limits_snap_when_they_are_written_and_never_again(store):
    store.update({"ch1.high": 123.4, "ch1.low": 0})
    store.update({"ch1.gauge": "thyracont-vsi"})
    assert store.update({"ch1.high": 120.00001}) == []
    assert [store["ch1.high"], store["ch1.low"]] == pytest.approx([120, 5e-4])


@pytest.mark.parametrize("key", ["ch1.low", "relay3.high", "ch2.on_below"])
@pytest.mark.parametrize("more", [{}, {"unit": "Pa"}])
@pytest.mark.parametrize(
    ("text", "mbar"),
    [("100 mTorr", 0.133322), (" 1.25torr", 1.59987), ("1234 Pa", 12), ("760 Torr", 1000)],
)
def test_a_limit_with_its_unit_snaps_to_two_digits_in_that_unit(store, key, more, text, mbar):
    store.update({key: text, **more})
    assert store[key] == mbar
    assert store.update({key: mbar}) == store.update({key: text}) == []


def test_a_manometer_keeps_no_gas_factor_but_another_pirani_does(store):
    store.update({"ch1.gas_factor": 1.7, "ch2.gas_factor": 1.7})
    store.update({"ch1.gauge": "cdg", "ch2.gauge": "ttr91"})
    assert (store["ch1.gas_factor"], store["ch2.gas_factor"]) == (1, 1.7)


@pytest.mark.parametrize(
    "changes",
    [{"ch1.fault_below": 3, "ch1.fault_above": 2}, {"ch1.enable": "auto", "ch2.enable": "auto"}],
)
def test_values_that_do_not_go_together_are_refused(store, changes):
    with pytest.raises(Refusal) as refusal:
        store.update(changes)
    assert refusal.value.key in changes


def test_a_new_gauge_starts_with_the_factory_calibration(store):
    store.update({"ch1.cal_offset": 0.02, "ch2.cal_offset": 0.03})
    store.update({"ch1.gauge": "frg700"})
    assert (store["ch1.cal_offset"], store["ch2.cal_offset"]) == (0, 0.03)


def test_watchers_hear_of_saved_changes_only(store):
    heard = []
    store.watch(heard.append)
    store.update({"unit": "Torr", "modbus.id": 1})
    store.update({"unit": "Torr"})
    assert heard == [["unit"]]


def test_a_watcher_that_runs_out_of_memory_keeps_no_other_from_hearing(store):
    def starved(_):
        raise MemoryError

    heard = []
    store.watch(starved)
    store.watch(heard.append)
    assert store.update({"ch1.low": 5.0}) == ["ch1.low"]
    assert heard == [["ch1.low"]]


def test_secrets_are_not_public(store):
    store.update({"wifi.password": "top secret", "password": "hash"}, internal=True)
    assert not [key for key in store.public() if "password" in key]
    assert store.public()["ap.ssid"] == "vacgauge-123456"


def test_a_reset_leaves_no_secret_or_table_in_any_file(store, tmp_path):
    (tmp_path / "table-01234567.bin").write_bytes(b"points")
    store.update({"wifi.password": "top secret", "ch1.table": "table-01234567.bin"}, internal=True)
    store.reset()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["settings", "settings.previous"]
    assert not any(b"top secret" in file.read_bytes() for file in tmp_path.iterdir())


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    key=st.sampled_from(KEYS),
    value=st.none() | st.booleans() | st.integers(-1, 300) | st.floats() | st.text(max_size=40),
)
def test_any_value_is_either_refused_or_survives_a_restart(tmp_path_factory, key, value):
    folder = str(tmp_path_factory.mktemp("data"))
    store = Store(folder)
    try:
        store.update({key: value})
    except Refusal as refusal:
        assert "\n" not in str(refusal)
    assert Store(folder).values == store.values


def test_set_options_are_read_by_the_type_of_their_key():
    assignments = ["ap.ssid=1234", "ch1.low=1e-2", "ch1.high=null", "modbus.tcp=True"]
    assert parse_settings([*assignments, "ads1115.address=0x49", "wifi.ssid=a=b"]) == {
        "ap.ssid": "1234",
        "ch1.low": 0.01,
        "ch1.high": None,
        "modbus.tcp": True,
        "ads1115.address": 0x49,
        "wifi.ssid": "a=b",
    }


@pytest.mark.parametrize(
    ("assignment", "words"),
    [
        ("modbus.id", "KEY=VALUE"),
        ("modbus.idd=3", "did you mean modbus.id"),
        ("modbus.id=300", "modbus.id accepts a whole number, 1 to 247; not '300'"),
    ],
)
def test_a_bad_set_option_names_the_cause(assignment, words):
    with pytest.raises(UserError, match=words):
        parse_settings([assignment])


def test_the_manuals_settings_page_is_current():
    assert (ROOT / "docs/settings.md").read_text() == manual_page(), "run `make docs`"
