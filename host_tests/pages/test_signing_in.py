"""The password is sent once, and the header tells the truth."""

from playwright.sync_api import expect

from host_tests.pages.support import field, press, says, sign_in, sign_in_quietly
from host_tests.web.support import let_pass

LOCK = 3106


def test_a_page_does_not_sign_itself_in_again(visitor, board):
    visitor.goto("/")
    channel, account = visitor.locator("#channel1"), visitor.locator("#account")
    field(visitor, "ch1.low").fill("1")
    press(channel, "Save")
    sign_in(visitor, "not the password")
    expect(visitor.get_by_role("alert")).to_have_text("Wrong password.")
    sign_in(visitor)
    says(channel, "Saved.")
    expect(account).to_have_text("Sign out")

    # The open page polls all through the hour, which must not count as use.
    for _ in range(3):
        let_pass(board, 1900)
        visitor.wait_for_event("response")
    expect(account).to_have_text("Sign in")
    field(visitor, "ch1.low").fill("2")
    press(channel, "Save")
    press(visitor.get_by_role("dialog"), "Cancel")
    says(channel, "Nothing was changed")
    assert board.setting("ch1.low") == 1


def test_a_sign_out_in_another_tab_shows_and_holds(phone):
    phone.goto("/system")
    expect(phone.locator("#account")).to_have_text("Sign out")
    assert phone.request.delete("/api/session").ok
    expect(phone.locator("#account")).to_have_text("Sign in")
    for name in ("New password", "Once more"):
        phone.get_by_label(name).fill("a passer-by's")
    press(phone, "Change password")
    expect(phone.get_by_role("dialog", name="Sign in")).to_be_visible()


def test_a_guess_never_becomes_the_password_after_the_button_cleared_it(visitor, board):
    board.control("power-cycle")
    boots = board.state()["boots"]
    visitor.goto("/wifi")
    press(visitor, "Sign in")
    visitor.get_by_role("dialog").get_by_label("Password").fill("a guess")
    board.control("button 1000")
    board.wait_until(
        lambda: board.control("skip 2") and board.saved_settings().get("password") in ("", None)
    )
    board.control("button 0")
    expect(visitor.get_by_role("dialog")).to_be_hidden()
    expect(visitor.get_by_role("button", name="Choose a password")).to_be_visible()
    board.wait_for_boot(boots + 1)
    assert not board.get("/api/session")["password_set"]


def test_the_plcs_lock_is_shown_and_refuses_a_change(phone, board):
    board.set_and_restart({"modbus.map": "extended"})
    sign_in_quietly(phone)
    phone.goto("/system")
    master = board.modbus()
    assert not master.write_register(LOCK, 1).isError()
    try:
        expect(phone.locator("#notices")).to_contain_text("The PLC has locked")
        field(phone, "modbus.id").fill("9")
        press(phone, "Save")
        says(phone, "The PLC has locked")
    finally:
        master.write_register(LOCK, 0)
    assert board.setting("modbus.id") == 1
