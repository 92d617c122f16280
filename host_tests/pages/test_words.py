"""The pages speak in labels, names and the user's unit, and fit a small screen."""

import struct

import pytest
from playwright.sync_api import expect

from host_tests.pages.support import ODD_NAME, field, press, says, unfold

PAGES = ("/", "/system", "/wifi", "/update")
# Everything that sticks out at the right, other than inside something that does so already.
OVERFLOWING = """() => [...document.querySelectorAll("body *")]
    .filter((each) => each.getBoundingClientRect().right > 360.5 && !each.closest("svg *"))
    .map((each) => each.outerHTML.slice(0, 80))"""


def error_at(page, key):
    return expect(field(page, f"{key}-error"))


def test_a_conflict_of_pins_is_told_in_labels_at_a_field_that_can_be_seen(phone):
    phone.goto("/system")
    field(phone, "pins.rx").select_option("23", force=True)
    press(phone, "Save")
    says(phone, "Nothing was changed")
    error = phone.locator(".error:not(:empty)")
    expect(error).to_be_visible()
    expect(error).to_contain_text("23")
    expect(error).not_to_contain_text("pins.")


def test_an_error_is_in_the_unit_of_its_field_and_never_on_a_hidden_one(phone, board):
    board.set({"unit": "Torr"})
    phone.goto("/")
    channel = phone.locator("#channel1")
    unfold(channel, "Calibration")
    channel.get_by_label("Reference, Torr").fill("760")
    press(channel, "Match reference")
    expect(channel).to_contain_text("to 750.1 Torr")
    expect(channel).not_to_contain_text("1000 mbar")

    field(phone, "ch1.low").fill("soon")
    press(channel, "Save")
    error_at(phone, "ch1.low").to_have_text("Enter a number, 0 Torr or more.")

    press(channel, "Discard")
    field(phone, "ch1.gauge").select_option("cdg")
    field(phone, "ch1.full_scale").fill("much")
    field(phone, "ch1.gauge").select_option("ttr91")
    press(channel, "Save")
    says(channel, "Saved.")


def test_limits_are_typed_and_shown_in_the_users_unit(phone, board):
    phone.goto("/")
    channel = phone.locator("#channel1")
    phone.get_by_label("Pressure unit").select_option("mTorr")
    channel.get_by_label("Low limit, mTorr").fill(" 100 ")
    channel.get_by_label("High limit, mTorr").fill("1,234e0 torr")
    unfold(channel, "More")
    field(phone, "ch1.name").fill(f"  {ODD_NAME} ")
    press(channel, "Save")
    expect(channel).to_contain_text("at or below 100 mTorr, and opens at or above 1200 mTorr")
    expect(channel).to_contain_text("Snapped from 1.234 Torr")
    expect(phone.locator("#readout1")).to_contain_text("750 mTorr")
    assert board.setting("ch1.low") == pytest.approx(0.133322, 1e-5)
    assert board.setting("ch1.name") == ODD_NAME
    for place in ("#readout1", "#legend", "#channel1 h2"):
        expect(phone.locator(place)).to_contain_text(ODD_NAME)


def test_the_bus_panel_names_a_masters_mistakes(visitor, board):
    board.set_and_restart({"modbus.map": "extended", "modbus.order": "CDAB"})
    visitor.goto("/system")
    panel = visitor.locator("#bus")
    expect(panel).to_contain_text("Nothing has arrived.")
    with board.serial(19200) as line:
        line.write(bytes.fromhex("01 03 0B B8 00 02 46 0A"))
        expect(panel).to_contain_text("Only garbled frames")
    master = board.modbus()
    master.read_holding_registers(3001, count=2)
    expect(panel).to_contain_text("The address is one off")
    expect(panel).to_contain_text("the value is at 3000")
    master.read_holding_registers(3000, count=1)
    expect(panel).to_contain_text("half of a float")
    high_word_first = struct.unpack(">2H", struct.pack(">f", 2.1))
    assert master.write_registers(3010, list(high_word_first)).isError()
    expect(panel).to_contain_text("takes CDAB, so set the master to send the low word first")


def test_every_setting_has_a_field_and_large_text_stays_on_a_small_screen(phone, board):
    board.set(
        {
            "unit": "mTorr",
            "ch1.name": "W" * 12,
            "ch1.low": 0.0012,
            "ch1.high": 990,
            "ch2.gauge": "ikr251",
            "combined.crossover": 5e-3,
            "relay3.low": 1,
        }
    )
    offered = set()
    for path in PAGES:
        phone.goto(path)
        expect(phone.locator("footer")).to_contain_text("serial")
        phone.add_style_tag(content=":root { font-size: 200% }")
        phone.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
        assert phone.evaluate(OVERFLOWING) == [], path
        offered |= set(phone.locator("[name]").evaluate_all("all => all.map(each => each.name)"))
    keys = {setting["key"] for setting in board.get("/schema.json")}
    assert {key[4:] for key in keys - offered} == {"cal_offset", "cal_gain"}
