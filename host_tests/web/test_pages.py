"""The technician's job, in headless Chromium."""

import re
import shlex
import struct
import subprocess

import pytest
from playwright.sync_api import expect

from host_tests.support.board import PASSWORD
from host_tests.support.programs import require
from host_tests.update.sources import at_start, quick, variant
from host_tests.web.support import TABLE, client, switch

LOCK = 3106
ODD_NAME = '<b>Lab\'s</b>  "😀"'


def press(place, name):
    place.get_by_role("button", name=name).click()


def sign_in(page, password=PASSWORD):
    page.get_by_role("dialog").get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def says(form, text):
    expect(form.locator("output", has_text=text)).to_be_visible()


def install(page, bundle):
    page.get_by_text("A vacgauge bundle").wait_for()
    file = {"name": "new.tar", "mimeType": "application/x-tar", "buffer": bundle}
    page.locator("[type=file]").set_input_files(file)
    press(page, "Install")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_new_controller_is_set_up_from_first_password_to_first_poll(phone, make_board):
    board = make_board(password=None)
    board.control("volts 1 6.2")
    phone.goto(board.url)
    press(phone, "Choose a password")
    phone.get_by_label("Once more").fill(ODD_NAME)
    phone.get_by_label("Password", exact=True).fill(ODD_NAME)
    press(phone, "Set password")
    expect(phone.get_by_role("dialog")).to_be_hidden()

    channel, reading = phone.locator("#channel1"), phone.locator("#readout1")
    channel.get_by_label("Gauge").select_option(label="Leybold TTR 91")
    channel.get_by_label("Low limit").fill("123,4")
    channel.get_by_label("Response time").fill("soon")
    channel.get_by_role("button", name="Save", exact=True).click()
    expect(channel.get_by_label("Response time")).to_have_accessible_description(
        re.compile("0 to 4000")
    )
    channel.get_by_label("Response time").fill("0")
    phone.keyboard.press("Enter")
    expect(channel.get_by_label("Low limit")).to_have_value("120")
    expect(channel).to_contain_text("Snapped from 123.4")
    expect(reading).to_contain_text("1.11 mbar")
    expect(reading).to_contain_text("Closed")

    channel.get_by_text("Calibration").click()
    press(channel, "Set maximum")
    says(channel, "is expected")
    channel.get_by_label("Reference").fill("1")
    press(channel, "Match reference")
    expect(reading).to_contain_text("1.00 mbar")
    phone.get_by_label("Pressure unit").select_option("Pa")
    expect(reading).to_contain_text("100 Pa")
    assert fits(phone)

    phone.get_by_role("link", name="System").click()
    phone.get_by_label("Slave ID").fill("42")
    expect(phone.get_by_label("Baud rate").locator("option")).to_have_count(8)
    phone.get_by_label("Baud rate").select_option("38400")
    phone.get_by_label("Access point name").fill(ODD_NAME)
    phone.get_by_label("Access point password").fill(ODD_NAME)
    press(phone, "Save & Restart")
    says(phone, "running again")
    access_point = board.state()["wifi"]["ap"]
    assert (access_point["ssid"], access_point["key"]) == (ODD_NAME, ODD_NAME)
    reply = board.modbus(38400).read_holding_registers(3000, count=2, device_id=42)
    assert struct.unpack(">f", struct.pack(">2H", *reply.registers)) == pytest.approx([100], 0.01)
    expect(phone.locator("#bus")).to_contain_text("ID 42 at 38400 baud, 8N1 are answered")
    expect(phone.locator("#events")).to_contain_text("Calibrated")

    phone.get_by_label("New password").fill(PASSWORD)
    phone.get_by_label("Once more").fill(PASSWORD)
    press(phone, "Change password")
    sign_in(phone, ODD_NAME)
    says(phone, "Changed")
    assert client(board).patch("/api/config", json={}).status_code == 200
    assert fits(phone)


def test_the_live_page_follows_the_bus_and_never_shows_an_old_number(phone, board):
    board.wait_until(lambda: len(client(board).get("/api/channels/1/trend").json()) > 1)
    with phone.expect_response("**/api/channels/1/trend"):
        phone.goto(board.url)
    expect(phone.locator("#trend .curve.ch1")).to_have_attribute("d", re.compile("^M.*L.*L"))
    channel, reading = phone.locator("#channel1"), phone.locator("#readout1")
    channel.get_by_label("Gas factor").fill("1.7")
    options = shlex.split("-m rtu -b 9600 -P none -0 -r 3010 -t 4:float -B -o 5")
    subprocess.run([require("mbpoll"), *options, board.rs485, "720"], check=True)
    expect(reading).to_contain_text("720")
    expect(channel.get_by_label("High limit")).to_have_value("720")

    channel.get_by_role("button", name="Save", exact=True).click()
    sign_in(phone, "not the password")
    expect(phone.get_by_role("alert")).to_have_text("Wrong password.")
    sign_in(phone)
    says(channel, "Saved")
    assert board.saved_settings()["ch1.gas_factor"] == 1.7

    board.control("power off")
    expect(phone.locator("#notices")).to_contain_text("No connection")
    expect(reading.locator(".reading")).not_to_contain_text(re.compile(r"\d"))
    board.control("power on")
    expect(reading.locator(".reading")).to_contain_text(re.compile(r"\d"))


def test_a_table_is_plotted_before_it_is_saved_and_survives_a_backup(phone, board, tmp_path):
    phone.goto(board.url)
    channel = phone.locator("#channel2")
    channel.get_by_text("Lookup table").click()
    channel.get_by_label("Or paste it").fill("1.0,1e-3\n3.0,<i>x</i>\n9,1000")
    press(channel, "Preview")
    sign_in(phone)
    says(channel, "Line 2")
    expect(channel.locator("i")).to_have_count(0)
    (tmp_path / "table.txt").write_bytes(TABLE.decode().encode("utf-16"))
    channel.get_by_label("Table file").set_input_files(tmp_path / "table.txt")
    expect(channel.locator(".curve")).to_have_attribute("d", re.compile("^M(.*L){3}"))
    assert board.saved_settings()["ch2.gauge"] == "tpr280"
    press(channel, "Save table")
    expect(channel.get_by_label("Gauge")).to_have_value("custom")
    assert fits(phone)

    phone.goto(board.url + "/system")
    with phone.expect_download() as download:
        phone.get_by_text("Download backup").click()
    download.value.save_as(tmp_path / "backup.txt")
    client(board).patch("/api/config", json={"ch2.gauge": "none"})
    phone.get_by_label("Backup file").set_input_files(tmp_path / "backup.txt")
    phone.get_by_role("button", name="Restore", exact=True).click()
    says(phone, "Restored, and running again")
    assert board.saved_settings()["ch2.gauge"] == "custom"


def test_the_bus_panel_says_why_a_plc_gets_no_answer(phone, make_board):
    board = make_board()
    phone.goto(board.url + "/system")
    panel = phone.locator("#bus")
    expect(panel).to_contain_text("Nothing has arrived")
    board.serial(19200).write(bytes.fromhex("01 03 0B B8 00 02 46 0A"))
    expect(panel).to_contain_text("Only garbled frames")
    line = board.serial(9600)
    line.write(bytes.fromhex("02 03 0B B8 00 02 46 39"))
    expect(panel).to_contain_text("only for ID 2.")
    line.close()
    assert board.modbus().read_holding_registers(3001, count=2).isError()
    expect(panel).to_contain_text("The address is one off")


def test_every_setting_has_a_field_and_the_plcs_lock_is_shown(phone, make_board):
    board = make_board({"modbus.map": "extended"})
    offered = set()
    for path in ("/wifi", "/", "/system"):
        phone.goto(board.url + path)
        phone.locator("[aria-describedby]").first.wait_for()
        offered |= set(phone.locator("[name]").evaluate_all("all => all.map(each => each.name)"))
    keys = {setting["key"] for setting in client(board).get("/schema.json").json()}
    assert {key[4:] for key in keys - offered} == {"cal_offset", "cal_gain"}

    assert not board.modbus().write_register(LOCK, 1).isError()
    expect(phone.locator("#notices")).to_contain_text("The PLC has locked")
    press(phone, "Save & Restart")
    sign_in(phone)
    says(phone, "The PLC has locked")
    assert board.state()["boots"] == 1


def test_a_network_is_picked_from_the_scan_and_a_failure_gives_its_reason(phone, board):
    switch(board, "on", ODD_NAME, "the right key")
    phone.goto(board.url + "/wifi")
    phone.get_by_label("Network password").fill("a wrong key")
    press(phone, "Scan")
    press(phone, "<b>Lab's</b>")
    press(phone, "Try & Save")
    sign_in(phone)
    says(phone, "the password was not accepted")
    phone.get_by_label("Network password").fill("the right key")
    press(phone, "Try & Save")
    says(phone, "192.168.1.50")
    assert board.saved_settings()["wifi.ssid"] == ODD_NAME
    assert phone.locator("#state dd").first.inner_text() == ODD_NAME
    assert fits(phone)


def test_an_update_is_reported_once_it_runs_and_an_open_tab_reloads(phone, make_board):
    board = make_board(bundle=quick("1.0.0"))
    tab = phone.context.new_page()
    tab.goto(board.url + "/wifi")
    phone.goto(board.url + "/update")
    expect(phone.locator("main")).to_contain_text(f"{board.url}/update in a normal browser")
    expect(phone.get_by_text("Choose or drop a file")).to_be_hidden()
    press(phone, "Sign in to update")
    sign_in(phone)
    phone.get_by_text("Choose or drop a file").wait_for()
    dropped = phone.evaluate_handle(
        "() => { const d = new DataTransfer(); d.items.add(new File(['hi'], 'a.txt')); return d }"
    )
    phone.dispatch_event(".drop", "drop", {"dataTransfer": dropped})
    press(phone, "Install")
    says(phone, "not firmware")

    install(phone, variant("1.5.0", at_start("raise ValueError('<b>no</b>')")))
    expect(phone.locator("#outcome")).to_contain_text(
        "Version 1.5.0 was rolled back: it raised ValueError('<b>no</b>'"
    )
    assert fits(phone)
    phone.reload()
    press(phone, "Sign in to update")
    sign_in(phone)

    install(phone, quick("2.0.0"))
    expect(phone.locator("#outcome")).to_have_text("Version 2.0.0 is running.")
    expect(tab.locator("footer")).to_contain_text("version 2.0.0")
    assert tab.evaluate("performance.getEntriesByType('navigation')[0].type") == "reload"

    press(phone, "Sign in to update")
    sign_in(phone)
    expect(phone.locator("#versions")).to_contain_text(re.compile("Running2.0.0.*Previous1.0.0"))
    press(phone, "Go back")
    expect(phone.locator("#outcome")).to_have_text("Version 1.0.0 is running.")
