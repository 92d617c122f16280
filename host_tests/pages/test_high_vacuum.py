"""What a chamber with a cold cathode needs, and that it is out of everyone else's way."""

import re

from playwright.sync_api import expect

from host_tests.pages.support import answer, field, press, says, sign_in_quietly, unfold
from vacgauge import image


def test_two_piranis_see_few_fields_and_cost_few_requests(visitor, board):
    visitor.goto("/")
    expect(visitor.locator("#trend .curve.ch2")).to_have_attribute("d", re.compile("^M"))
    labels = ["Gauge", "Relay mode", "High limit, mbar", "Low limit, mbar"]
    expect(visitor.locator("main label:visible")).to_have_text(["Pressure unit", *labels, *labels])
    expect(visitor.locator("#combined")).to_be_hidden()
    expect(visitor.locator("#relays")).to_be_hidden()
    asked = visitor.evaluate("performance.getEntries().map(({ name }) => name)")
    files = [url for url in asked if url.startswith(board.url) and "/api/" not in url]
    assert len(files) == 5
    assert sum(int(visitor.request.get(url).headers["content-length"]) for url in files) < 40_000
    assert not [url for url in asked if "history" in url]


def test_a_cold_cathode_is_guarded_combined_and_given_a_relay(phone, board):
    board.set_and_restart({"pins.enable2": 25, "pins.relay3": 26, "ch1.name": "Pirani"})
    board.set({"ch2.gauge": "ikr251"})
    board.control("volts 2 5.5")
    sign_in_quietly(phone)
    phone.goto("/")
    channel, readout = phone.locator("#channel2"), phone.locator("#readout2")
    unfold(channel, "Switching the head")
    field(phone, "ch2.enable").select_option("auto")
    channel.get_by_label("Switch on below").fill("2e-3")
    channel.get_by_label("Switch off above").fill("5e-3")
    press(channel, "Save")
    expect(readout).to_contain_text("It stays off until Pirani reads 0.002 mbar or less")

    extras = phone.locator("#extras")
    for title in ("Combined pressure and more", "Relay 3"):
        unfold(extras, title)
    unfold(extras.locator("form"), "Combined pressure")
    field(phone, "combined.crossover").fill("1e-3")
    field(phone, "relay3.source").select_option("combined")
    field(phone, "relay3.low").fill("1e-4")
    press(extras, "Save")
    expect(phone.locator("#combined")).to_contain_text("1.00 mbar")
    expect(phone.locator("#relays")).to_contain_text("Relay 3Open")

    board.control("volts 1 2")
    expect(phone.locator("#combined")).to_contain_text(re.compile("1.00.10.5 mbar"))
    expect(phone.locator("#relays")).to_contain_text("Relay 3Closed")
    press(readout, "Off")
    expect(readout).to_contain_text("switched off by hand")
    press(readout, "On")
    answer(phone, "Cancel", "whatever Pirani reads")
    assert not board.state()["outputs"]["enable2"]


def test_a_curve_comes_from_two_constants_or_from_points_with_either_interpolation(phone, board):
    phone.goto("/")
    channel = phone.locator("#channel1")
    unfold(channel, "Your own table")
    channel.get_by_label("The curve comes from").select_option("log")
    for label, text in {
        "c: volts": "6.8",
        "d: volts": "0.6",
        "Lowest": "5e-9",
        "Highest": "1000",
    }.items():
        channel.get_by_label(label).fill(text)
    press(channel, "Preview")
    press(channel, "Save table")
    board.control("volts 1 5.6")
    expect(phone.locator("#readout1")).to_contain_text(re.compile("1.00.10.2 mbar"))

    channel.get_by_label("The curve comes from").select_option("linear")
    channel.get_by_label("Volts at zero").fill("0")
    channel.get_by_label("Volts at full scale").fill("10")
    channel.get_by_label("Full-scale pressure").fill("1000")
    press(channel, "Preview")
    press(channel, "Save table")
    answer(phone, "Save table", "It replaces the table")
    expect(phone.locator("#readout1")).to_contain_text("560 mbar")

    channel.get_by_label("The curve comes from").select_option("points")
    channel.get_by_label("Or paste it").fill("volts,mbar\n1,100\n4,400\n7,700\n10,1000")
    press(channel, "Preview")
    expect(channel).to_contain_text("100 to 1000 mbar, linear between them")
    channel.get_by_label("Between the points").select_option("log")
    press(channel, "Preview")
    expect(channel).to_contain_text("logarithmic between them")
    press(channel, "Save table")
    answer(phone, "Save table")
    says(channel, "Saved")
    assert "# interpolation: log" in phone.request.get("/api/channels/1/table").text()


def test_the_divider_is_set_from_a_meter(phone, board):
    board.control("divider 1 4.386")
    board.control("volts 1 5.61")
    phone.goto("/")
    channel = phone.locator("#channel1")
    unfold(channel, "Divider from a meter")
    expect(phone.locator("#readout1")).to_contain_text("5.500 V")
    channel.get_by_label("The meter shows").fill("5,61 V")
    press(channel, "Match meter")
    answer(phone, "Change", "from 4.3 to about 4.386")
    says(channel, "The divider ratio is now 4.386")
    expect(phone.locator("#readout1")).to_contain_text("5.610 V")


def test_a_board_says_what_it_sets_and_offers_its_own_terminals(phone, board):
    phone.goto("/system")
    field(phone, "board").select_option("norvi-ae04-v")
    unfold(phone.locator("#settings"), "Outputs")
    options = ["None", "Output 1", "Output 2", "Other…"]
    expect(field(phone, "pins.relay1").locator("option")).to_have_text(options)
    expect(field(phone, "pins.relay1").locator("option:checked")).to_have_text("Output 1")
    press(phone, "Save")
    expect(phone.get_by_text("No channel has a number")).to_be_in_viewport()
    answer(phone, "Cancel", "Relay 1 goes from Pin 27 to Output 1")
    press(phone, "Discard")

    field(phone, "pins.healthy").select_option("other")
    phone.get_by_label("Healthy contact, as text").fill(" !26 ")
    press(phone, "Save")
    expect(phone.locator("#notices")).to_contain_text("until a restart: Healthy contact")
    assert (board.setting("board"), board.setting("pins.healthy")) == ("diy", "!26")


def test_a_channel_in_doubt_waits_for_its_gauge_even_the_same_one(phone, board):
    board.set({"ch1.gauge": "ttr91"})
    with board.without_power(), image.mounted(board.flash) as filesystem:
        image.write(filesystem, "/data/settings", b"damaged")
    sign_in_quietly(phone)
    phone.goto("/")
    first, second = phone.locator("#readout1"), phone.locator("#readout2")
    expect(first).to_contain_text("In doubt")
    expect(phone.locator("#notices")).to_contain_text("Settings were damaged")
    press(first, "It is: Leybold TTR 91")
    expect(first).to_contain_text("0.316 mbar")
    expect(second).to_contain_text("In doubt")
    field(phone, "ch2.gauge").select_option("tpr280")
    press(phone.locator("#channel2"), "Save")
    expect(second).to_contain_text("1.00 mbar")
    expect(phone.locator("#notices")).not_to_contain_text("Settings were damaged")
