"""Nothing on a page outlasts the truth."""

import re

from playwright.sync_api import expect

from host_tests.pages.support import field
from host_tests.web.support import let_pass

DIGIT = re.compile(r"\d")
READ_FROM_ID_17 = bytes.fromhex("11 03 0B B8 00 02 44 9A")


def test_no_reading_is_shown_from_a_controller_without_power(visitor, board):
    board.set({"ch1.low": 10})
    with visitor.expect_response("**/api/status") as status:
        visitor.goto("/")
    assert status.value.headers["cache-control"] == "no-store"
    readout = visitor.locator("#readout1")
    expect(readout).to_contain_text("Closed")

    # As the browser puts a tab away, to restore it later.
    hide = "card => { dispatchEvent(new Event('pagehide')); return card.innerText }"
    assert not re.search("OK|Closed|1.00", readout.evaluate(hide))

    expect(readout).to_contain_text("Closed")
    with board.without_power():
        expect(visitor.locator("#notices")).to_contain_text("No connection")
        expect(readout.locator(".reading")).not_to_contain_text(DIGIT)
        expect(readout).not_to_contain_text("Closed")
    expect(readout).to_contain_text("1.00 mbar")


def test_the_live_page_follows_what_is_changed_elsewhere(visitor, board):
    visitor.goto("/")
    channel = visitor.locator("#channel1")
    expect(channel).to_contain_text("stays open until a limit is saved")
    board.write_limit(3010, 720)
    expect(field(visitor, "ch1.high")).to_have_value("720")
    expect(channel).to_contain_text("closes at or below 720 mbar")
    board.set({"ch1.relay": "above", "ch1.gas_factor": 1.7, "ch1.cal_gain": 1.01})
    expect(channel).to_contain_text("closes at or above 720 mbar")
    expect(field(visitor, "ch1.gas_factor")).to_have_value("1.7")
    expect(channel).to_contain_text("gain 1.0100")


def test_a_field_that_is_being_edited_keeps_its_text_and_tells_of_the_change(visitor, board):
    visitor.goto("/")
    field(visitor, "ch1.high").fill("5")
    board.write_limit(3010, 720)
    expect(visitor.locator("#channel1")).to_contain_text("The controller now has 720 mbar")
    expect(field(visitor, "ch1.high")).to_have_value("5")
    visitor.get_by_role("button", name="Discard").click()
    expect(field(visitor, "ch1.high")).to_have_value("720")


def test_the_bus_panel_follows_the_slave_id_and_its_findings_age(visitor, board):
    board.control("power-cycle")
    visitor.goto("/system")
    panel = visitor.locator("#bus")
    board.serial().write(READ_FROM_ID_17)
    expect(panel).to_contain_text("only for ID 17. This controller is ID 1.")

    board.set({"modbus.id": 17, "modbus.baud": 19200})
    expect(field(visitor, "modbus.id")).to_have_value("17")
    expect(panel).not_to_contain_text("only for ID 17")
    master = board.modbus()
    assert not master.read_holding_registers(3000, count=2, device_id=17).isError()
    assert master.read_holding_registers(3001, count=2, device_id=17).isError()
    expect(panel).to_contain_text("Answering")
    expect(panel).to_contain_text("ID 17 at 19200 baud")

    let_pass(board, 300)
    expect(panel).to_contain_text("Last refused, 5 min ago")
    expect(panel).not_to_contain_text("Answering")


def test_the_log_shows_a_fault_and_its_end_as_they_happen_by_name_and_clock(visitor, board):
    board.set({"ch2.name": "Foreline"})
    visitor.goto("/system")
    newest = visitor.locator("#events li").first
    newest.wait_for()
    board.control("unplug 2")
    expect(newest).to_contain_text("Head 2 (Foreline) fault")
    expect(visitor.locator("#notices")).to_contain_text("Head 2 (Foreline) fault")
    board.control("volts 2 5")
    expect(newest).to_contain_text("ended")
    expect(newest).to_contain_text(re.compile(r"^\d+ \w+, \d\d:\d\d:\d\d"))
    expect(visitor.locator("#notices")).not_to_contain_text("fault")
