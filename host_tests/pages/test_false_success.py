"""A page reports a success only for what was done, and only while that is what the form shows."""

from playwright.sync_api import expect

from host_tests.pages.support import answer, field, held, press, says, says_nothing, unfold
from host_tests.web.support import TABLE


def open_channel(page):
    page.goto("/")
    return page.locator("#channel1")


def test_a_save_sends_what_was_typed_even_the_value_first_shown_and_nothing_else(phone, board):
    board.set({"ch1.high": 5})
    channel = open_channel(phone)
    field(phone, "ch1.high").fill("6")
    board.write_limit(3010, 720)
    field(phone, "ch1.high").fill("5")
    press(channel, "Save")
    says(channel, "Saved.")
    assert board.setting("ch1.high") == 5

    press(channel, "Save")
    says(channel, "nothing was sent")
    field(phone, "ch1.low").fill("2")
    with held(phone, "PATCH", "/api/config") as request:
        press(channel, "Save")
        assert request().request.post_data_json == {"ch1.low": "2 mbar"}


def test_after_a_lost_reply_the_page_claims_nothing_and_the_old_value_can_be_sent(phone, board):
    def lose_reply(route):
        route.fetch()
        route.abort()

    board.set({"ch1.high": 5})
    channel = open_channel(phone)
    field(phone, "ch1.high").fill("9")
    # The doubt is shown only until the page has read the settings again.
    with held(phone, "GET", "/api/config") as reading:
        phone.route("**/api/config", lose_reply, times=1)
        press(channel, "Save")
        says(channel, "it is not known whether this was done")
        assert board.setting("ch1.high") == 9
        reading()
        field(phone, "ch1.high").fill("5")
    press(channel, "Save")
    says(channel, "Saved.")
    assert board.setting("ch1.high") == 5


def test_typing_during_a_save_is_kept_and_saved_goes_with_the_next_edit(phone, board):
    channel = open_channel(phone)
    field(phone, "ch1.high").fill("5")
    with held(phone, "PATCH", "/api/config") as request:
        press(channel, "Save")
        request()
        field(phone, "ch1.high").fill("7")
    says(channel, "does not include what you have typed since")
    expect(field(phone, "ch1.high")).to_have_value("7")
    press(channel, "Save")
    expect(phone.locator("#readout1")).to_contain_text("High, mbar7")
    says(channel, "Saved.")
    field(phone, "ch1.low").fill("1")
    says_nothing(channel)


def test_calibration_waits_for_a_chosen_head_and_its_message_goes_with_an_edit(phone, board):
    channel = open_channel(phone)
    unfold(channel, "Calibration")
    channel.get_by_label("Reference").fill("1.05")
    field(phone, "ch1.gauge").select_option("ttr91")
    press(channel, "Match reference")
    says(channel, "Save or discard the change of “Gauge (CH 1)” first")
    assert (board.setting("ch1.cal_gain"), board.setting("ch1.cal_offset")) == (1, 0)

    press(channel, "Discard")
    press(channel, "Match reference")
    says(channel, "Calibrated")
    expect(phone.locator("#readout1")).to_contain_text("1.05 mbar")
    field(phone, "ch1.gauge").select_option("ttr91")
    says_nothing(channel)


def test_only_the_table_that_was_plotted_can_be_saved(phone, board):
    channel = open_channel(phone)
    unfold(channel, "Your own table")
    save = channel.get_by_role("button", name="Save table")
    text = channel.get_by_label("Or paste it")
    text.fill(TABLE.decode())
    press(channel, "Preview")
    expect(save).to_be_enabled()
    text.press("1")
    expect(save).to_be_disabled()
    expect(channel.locator(".curve")).to_be_hidden()

    text.fill(TABLE.decode())
    with held(phone, "POST", "/table/preview") as request:
        press(channel, "Preview")
        request()
        text.press("1")
    expect(channel.locator("[aria-busy=true]")).to_have_count(0)
    expect(save).to_be_disabled()


def test_a_new_access_point_password_outweighs_an_earlier_remove(phone, board):
    board.set({"ap.password": "the old one"})
    phone.goto("/system")
    remove = phone.get_by_label("Remove the password")
    remove.check()
    field(phone, "ap.password").fill("the new one")
    expect(remove).not_to_be_checked()
    press(phone, "Save & Restart")
    answer(phone, "Save", "join it again")
    says(phone, "running again")
    assert board.state()["wifi"]["ap"]["key"] == "the new one"
