"""One Chromium and one board for all these tests. Each test finds the board as it was installed."""

import re
import shutil
from collections import defaultdict

import pytest
from playwright.sync_api import expect, sync_playwright

from host_tests.pages.support import TIMEOUT_MS, Controller, sign_in_quietly
from host_tests.support.programs import require

VIEWPORT = {"width": 360, "height": 740}
# The browser talks to the virtual board and to nothing else.
ARGUMENTS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-software-rasterizer",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="package")
def browser():
    # The same engine without a window of its own, which costs far less CPU.
    chromium = shutil.which("chromium-headless-shell") or require("chromium")
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=ARGUMENTS)


@pytest.fixture(scope="package")
def shared_controller(tmp_path_factory):
    controller = Controller(tmp_path_factory.mktemp("board"))
    try:
        yield controller.start()
    finally:
        controller.stop()


@pytest.fixture
def board(shared_controller):
    shared_controller.prepare()
    return shared_controller


@pytest.fixture(scope="package")
def spare_pages():
    """Pages that tests have finished with, by board. A new one would cost a second of CPU."""
    return defaultdict(list)


@pytest.fixture
def new_phone(browser, spare_pages):
    """Opens browsers 360 px wide, each with its own cookies.

    A script's error fails the test, and so does a word of JavaScript's that is left on the page.
    """
    phones, errors = [], []

    def open_one(board):
        if spare_pages[board.url]:
            page = spare_pages[board.url].pop()
        else:
            page = browser.new_page(base_url=board.url, viewport=VIEWPORT, timezone_id="UTC")
            page.set_default_timeout(TIMEOUT_MS)
        page.on("pageerror", note)
        phones.append((board.url, page))
        return page

    def note(error):
        errors.append(error)

    yield open_one
    for url, page in phones:
        errors += re.findall(r".*\b(?:undefined|NaN|null)\b.*", page.inner_text("body"))
        page.remove_listener("pageerror", note)
        page.unroute_all(behavior="ignoreErrors")
        page.goto("about:blank")
        page.context.clear_cookies()
        spare_pages[url].append(page)
    assert errors == []


@pytest.fixture
def visitor(new_phone, board):
    return new_phone(board)


@pytest.fixture
def phone(visitor):
    """Signed in."""
    sign_in_quietly(visitor)
    return visitor
