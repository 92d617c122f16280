"""The WiFi page."""

import pytest
from playwright.sync_api import expect

from host_tests.pages.support import ODD_NAME, answer, field, press, says
from host_tests.web.support import switch

KEY = "the right key"


@pytest.fixture
def page(phone, board):
    switch(board, "on", ODD_NAME, KEY)
    yield phone
    board.control("guest off")
    switch(board, "off", ODD_NAME)


def join(board):
    board.set({"wifi.ssid": ODD_NAME, "wifi.password": KEY})
    board.wait_until(lambda: board.get("/api/wifi")["address"])


def test_a_try_gives_its_result_even_after_a_reload(page, board):
    page.goto("/wifi")
    field(page, "wifi.password").fill("a wrong key")
    press(page, "Scan")
    page.get_by_role("button", name="<b>Lab's").click()
    with page.expect_response(lambda reply: reply.request.method == "PUT"):
        press(page, "Try & Save")
    page.reload()
    expect(page.locator("#last-try")).to_contain_text("not saved: the password was not accepted")

    press(page, "Scan")
    page.get_by_role("button", name="<b>Lab's").click()
    field(page, "wifi.password").fill(KEY)
    press(page, "Try & Save")
    expect(page.locator("#last-try")).to_contain_text("worked and was saved")
    expect(page.locator("#state")).to_contain_text("192.168.1.50")
    assert board.setting("wifi.ssid") == ODD_NAME


def test_a_long_key_that_is_not_hex_is_refused_at_its_field(page):
    page.goto("/wifi")
    field(page, "wifi.ssid").fill("Plant")
    field(page, "wifi.password").fill("z" * 64)
    press(page, "Try & Save")
    expect(field(page, "wifi.password-error")).to_contain_text("hex")


def test_a_static_address_is_saved_only_once_it_has_been_reached(page, board):
    join(board)
    page.goto("/wifi")
    field(page, "wifi.ssid").wait_for()
    page.get_by_label("Address", exact=True).select_option("static")
    field(page, "wifi.ip").fill(" 192.168.1.77 ")
    field(page, "wifi.gateway").fill("192.168.1.1")
    press(page, "Try & Save")
    expect(page.locator("#last-try")).to_contain_text(
        "To keep this address, open http://192.168.1.77"
    )
    assert board.setting("wifi.ip") == ""
    assert page.request.get(board.control("via station 192.168.1.77")["url"]).ok
    expect(page.locator("#last-try")).to_contain_text("worked and was saved")
    assert board.setting("wifi.ip") == "192.168.1.77"


def test_a_network_is_not_forgotten_on_one_tap(page, board):
    join(board)
    page.goto("/wifi")
    press(page, "Forget network")
    answer(page, "Cancel", "reached only on its own access point")
    assert board.setting("wifi.ssid") == ODD_NAME
    press(page, "Forget network")
    answer(page, "Forget")
    says(page, "Forgotten")
    assert board.setting("wifi.ssid") == ""


def test_the_page_says_when_a_phone_holds_off_the_rejoin(page, board):
    join(board)
    page.goto("/wifi")
    board.control("guest on")
    switch(board, "off", ODD_NAME)
    expect(page.locator("#problem")).to_contain_text("while a phone is on its access point")


def test_a_new_hostname_is_offered_its_restart(page, board):
    page.goto("/wifi")
    field(page, "wifi.hostname").fill("rig-7 ")
    press(page.locator("#names"), "Save")
    expect(page.locator("#notices")).to_contain_text("not in effect until a restart: Hostname")
    press(page, "Restart now")
    answer(page, "Restart", "relays release")
    expect(page.locator("#notices")).not_to_contain_text("restart")
    board.wait_until(lambda: board.state()["wifi"]["hostname"] == "rig-7")


def test_ethernet_is_shown_only_on_a_board_that_has_it(visitor, new_phone, make_board):
    visitor.goto("/wifi")
    field(visitor, "wifi.hostname").wait_for()
    expect(visitor.locator("#wired")).to_be_hidden()

    wired = make_board({"board": "kincony-co16", "display": "none"}, board="kincony-co16")
    page = new_phone(wired)
    page.goto("/wifi")
    expect(page.locator("#wired")).to_contain_text("192.168.2.50")
    wired.control("ethernet off")
    expect(page.locator("#wired")).to_contain_text("No link")
