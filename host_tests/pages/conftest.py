"""One Chromium and one board for all these tests. Each test finds the board as it was installed."""

import pytest
from playwright.sync_api import expect, sync_playwright

from host_tests.pages.support import TIMEOUT_MS, Controller, sign_in_quietly
from host_tests.support.programs import require

# The browser talks to the virtual board and to nothing else.
ARGUMENTS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="package")
def browser():
    chromium = require("chromium")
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


@pytest.fixture
def new_phone(browser):
    """Opens browsers 360 px wide, each with its own cookies. A script's error fails the test."""
    contexts, errors = [], []

    def open_one(board):
        contexts.append(
            browser.new_context(
                base_url=board.url, viewport={"width": 360, "height": 740}, timezone_id="UTC"
            )
        )
        contexts[-1].set_default_timeout(TIMEOUT_MS)
        contexts[-1].on("weberror", lambda error: errors.append(error.error))
        return contexts[-1].new_page()

    yield open_one
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def visitor(new_phone, board):
    return new_phone(board)


@pytest.fixture
def phone(visitor):
    """Signed in."""
    sign_in_quietly(visitor)
    return visitor
