"""An action says first what else it will do, and does nothing if the answer is no."""

from playwright.sync_api import expect

from host_tests.pages.support import (
    ODD_NAME,
    answer,
    attach,
    field,
    press,
    says,
    says_nothing,
    unfold,
)
from host_tests.web.support import TABLE


def test_a_table_names_the_calibration_and_the_limits_that_it_affects(phone, board):
    board.set({"ch2.cal_gain": 1.01, "ch2.low": 5e-4})
    phone.goto("/")
    channel = phone.locator("#channel2")
    unfold(channel, "Your own table")
    attach(channel, TABLE.decode().encode("utf-16"))
    press(channel, "Save table")
    answer(phone, "Cancel", "calibration of CH 2 is lost", "5e-4 mbar lies outside this table")
    assert board.setting("ch2.gauge") == "tpr280"
    press(channel, "Save table")
    answer(phone, "Save table")
    expect(field(phone, "ch2.gauge")).to_have_value("custom")
    expect(channel).to_contain_text("Outside the range of 0.001 to 1000 mbar")
    expect(channel).to_contain_text("The relay stays open while a limit lies outside")
    expect(phone.locator("#notices")).to_contain_text("A limit lies outside")


def test_the_factory_calibration_is_not_restored_on_one_tap(phone, board):
    board.set({"ch1.cal_gain": 1.01})
    phone.goto("/")
    channel = phone.locator("#channel1")
    unfold(channel, "Calibration")
    press(channel, "Restore factory values")
    answer(phone, "Cancel", "calibration of CH 1 is lost")
    says_nothing(channel)
    assert board.setting("ch1.cal_gain") != 1
    press(channel, "Restore factory values")
    answer(phone, "Restore")
    says(channel, "factory values are back")
    assert board.setting("ch1.cal_gain") == 1


def test_choosing_a_manometer_warns_of_the_open_lead_and_of_the_gas_factor(phone, board):
    board.set({"ch1.gas_factor": 1.7})
    phone.goto("/")
    channel = phone.locator("#channel1")
    expect(field(phone, "ch1.full_scale")).to_be_hidden()
    field(phone, "ch1.gauge").select_option("cdg")
    expect(channel).to_contain_text("an open lead reads as vacuum")
    field(phone, "ch1.full_scale").fill("2 Torr")
    press(channel, "Save")
    answer(phone, "Save", "gas factor returns to 1")
    says(channel, "Saved.")
    expect(field(phone, "ch1.full_scale")).to_have_value("2.666")
    assert board.setting("ch1.gas_factor") == 1


def test_a_restore_lists_what_it_changes(phone, board, tmp_path):
    board.set({"ap.ssid": "Other rig", "modbus.id": 17})
    phone.goto("/system")
    with phone.expect_download() as download:
        phone.get_by_text("Download backup").click()
    backup = download.value.path().read_bytes()
    board.set({"ap.ssid": "This rig", "modbus.id": 3})
    expect(field(phone, "modbus.id")).to_have_value("3")

    attach(phone.locator("#backup"), backup)
    press(phone, "Restore")
    expect(phone.get_by_role("listitem").filter(has_text="goes from")).to_have_count(1)
    answer(phone, "Restore", "renamed “Other rig”", "no password", "Slave ID goes from 3 to 17")
    says(phone, "Restored, and running again")
    assert board.state()["wifi"]["ap"]["ssid"] == "Other rig"


def test_new_passwords_can_be_seen_and_a_factory_reset_is_explained_first(phone, board):
    board.set({"ch1.low": 1})
    phone.goto("/system")
    for name in ("Access point password", "New password"):
        password = phone.get_by_label(name, exact=True)
        expect(password).to_have_attribute("type", "password")
        press(password.locator(".."), "Show")
        expect(password).to_have_attribute("type", "text")
    for name in ("New password", "Once more"):
        phone.get_by_label(name).fill(ODD_NAME)
    press(phone, "Change password")
    says(phone, "Changed")
    assert phone.request.post("/api/session", data={"password": ODD_NAME}).ok

    press(phone, "Factory reset")
    answer(phone, "Erase and restart", "so is the device's password")
    says(phone, "The factory settings are back")
    press(phone, "Choose a password")
    for name in ("Password", "Once more"):
        phone.get_by_role("dialog").get_by_label(name, exact=True).fill(board.password)
    press(phone, "Set password")
    expect(phone.locator("#account")).to_have_text("Sign out")
    assert board.setting("ch1.low") is None


def test_an_output_test_says_what_it_will_switch_and_ends_by_itself(phone, board):
    phone.goto("/system")
    outputs = phone.locator("#outputs")
    expect(outputs.locator("li b")).to_have_text(["Relay 1", "Relay 2"])
    press(outputs, "Test Relay 2")
    answer(phone, "Switch it", "Relay 2 (Pin 23) is open. It closes for 3 s")
    board.wait_until(lambda: board.state()["relays"] == [False, True])
    says(outputs, "The test of Relay 2 has ended")
    assert board.state()["relays"] == [False, False]
