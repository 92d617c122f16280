"""The update page, and work that is interrupted."""

import pytest
from playwright.sync_api import expect

from host_tests.pages.support import answer, attach, held, press, says, sign_in, sign_in_quietly
from host_tests.update.devices import two_slots
from host_tests.update.sources import at_start, quick, variant


def failing(version):
    return variant(version, at_start("raise ValueError('<no> good')"))


@pytest.fixture(scope="module")
def board(make_module_board):
    """Its own, since these tests change what it runs. They go on from each other."""
    return make_module_board(flash=two_slots(failing("0.9.0"), quick("1.1.0"), {"slot": "b"}))


def install(page, content):
    sign_in_quietly(page)
    page.get_by_text("A vacgauge bundle").wait_for()
    attach(page, content, "new.tar")
    press(page, "Install & Restart")


def test_going_back_to_a_version_that_fails_says_so_at_once(phone, board):
    phone.goto("/update")
    press(phone, "Go back to previous")
    answer(phone, "Go back", "relays release")
    says(phone, "Version 0.9.0 was rolled back: it raised ValueError('<no> good'")


def test_a_rollback_is_the_result_of_its_own_update_and_of_no_later_one(visitor, new_phone, board):
    other = new_phone(board)
    other.goto("/update")
    visitor.goto("/update")
    press(visitor, "Sign in to update")
    sign_in(visitor)
    install(visitor, b"hello")
    says(visitor, "not firmware")

    install(visitor, failing("1.5.0"))
    says(visitor, "Version 1.5.0 was rolled back")
    expect(other.locator("#earlier")).to_contain_text("1.5.0 was rolled back")

    install(visitor, quick("2.0.0"))
    expect(visitor.locator("#outcome")).to_have_text("Version 2.0.0 is running.")
    for page in (visitor, other):
        expect(page.locator("#versions")).to_contain_text("Running2.0.0")
        expect(page.locator("main")).not_to_contain_text("rolled back")
    expect(other.locator("footer")).to_contain_text("version 2.0.0")


def test_a_power_cut_during_an_upload_is_told_and_logged(phone, board):
    phone.goto("/update")
    board.control("cut-after 20")
    install(phone, quick("3.0.0"))
    says(phone, "the upload was cut off")
    expect(phone.locator("#earlier")).to_contain_text("An upload was not completed")
    expect(phone.get_by_role("button", name="Go back to previous")).to_be_disabled()
    phone.goto("/system")
    expect(phone.locator("#events")).to_contain_text("An update was interrupted")


def test_leaving_during_an_upload_brings_a_warning_and_a_note_on_the_next_page(phone):
    warnings = []
    phone.once("dialog", lambda dialog: warnings.append(dialog.type) or dialog.accept())
    phone.goto("/update")
    with held(phone, "POST", "/api/update/check") as request:
        install(phone, b"x")
        request()
        phone.goto("/wifi")
    assert warnings == ["beforeunload"]
    expect(phone.locator("#notices")).to_contain_text("left in the middle of an update")


def test_a_file_that_was_replaced_under_its_name_is_asked_for_again(phone, tmp_path):
    path = tmp_path / "new.tar"
    path.write_bytes(b"the first")
    phone.goto("/update")
    phone.get_by_text("A vacgauge bundle").wait_for()
    phone.locator("[type=file]").set_input_files(path)
    expect(phone.locator("#chosen")).to_contain_text("new.tar")
    path.unlink()
    path.write_bytes(b"the second, which is longer")
    press(phone, "Install & Restart")
    says(phone, "has changed or gone since you chose it")


def test_a_page_that_lost_a_script_loads_again(visitor):
    visitor.route("**/common.js", lambda route: route.abort(), times=1)
    visitor.goto("/")
    expect(visitor.get_by_text("Part of this page did not arrive")).to_be_visible()
    expect(visitor.locator("#readout1")).to_contain_text("mbar")
