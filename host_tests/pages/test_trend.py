"""The trend, its history and the clock."""

import csv
import re
import time

from playwright.sync_api import expect

from host_tests.pages.support import press
from host_tests.web.support import let_pass

HEADER = "time_utc,clock,start,uptime_s,ch1_min_mbar,ch1_max_mbar,ch2_min_mbar,ch2_max_mbar"
# The part of the plot's width, from its right end, at which each stretch of a line begins and ends.
STRETCHES = """line => {
    const { x, width } = line.parentNode.querySelector(".grid").getBBox();
    return line.getAttribute("d").split("M").slice(1).map((stretch) => {
        const xs = stretch.split("L").map((point) => 1 - (parseFloat(point) - x) / width);
        return [Math.max(...xs), Math.min(...xs)];
    });
}"""


def test_a_page_gives_the_clock_and_a_burst_shows_in_the_hour_and_the_download(visitor, board):
    board.control("power-cycle")
    board.control("volts 1 7.5")
    board.wait_until(lambda: board.pressures()[0] > 99)
    board.control("volts 1 5.5")
    let_pass(board, 120)
    assert board.get("/api/status")["clock"] is None
    visitor.goto("/")
    press(visitor, "Hour")
    expect(visitor.locator("#trend-note")).to_contain_text("least and greatest of each 1 min")
    expect(visitor.locator("#trend")).to_contain_text(re.compile(r"\d\d:\d0"))
    expect(visitor.locator("#trend .band.ch1")).to_have_attribute("d", re.compile("^M.*Z$"))
    assert abs(board.get("/api/status")["clock"] - time.time()) < 60

    with visitor.expect_download() as download:
        visitor.get_by_text("Download CSV").click()
    rows = csv.DictReader(download.value.path().read_text().splitlines())
    assert any(float(row["ch1_max_mbar"] or 0) >= 99 for row in rows if row["clock"] == "set")


def test_earlier_starts_are_placed_by_the_clock_or_said_to_be_guessed(visitor, board):
    board.control("power-cycle")
    now = time.time()

    def row(hours_ago, start, uptime_s):
        when = time.strftime("%Y-%m-%dT%H:%M:%SZ,set", time.gmtime(now - 3600 * (hours_ago or 0)))
        return f"{when if hours_ago else ',not set'},{start},{uptime_s},1e-3,1e-2,,"

    rows = [
        *(row(None, 1, 300 * i) for i in range(1, 37)),
        *(row(12 - i / 12, 2, 300 * i) for i in range(1, 73)),
        ",not set,3,1,,,,",
    ]
    body = "\r\n".join([HEADER, *rows, ""])
    visitor.route("**/api/history/day", lambda route: route.fulfill(body=body))
    visitor.goto("/")
    press(visitor, "Day")
    expect(visitor.locator("#trend-note")).to_contain_text("recorded without the clock")
    stretches = visitor.locator("#trend .band.ch1").evaluate(STRETCHES)
    assert [[round(24 * part) for part in ends] for ends in stretches] == [[15, 12], [12, 6]]
