"""What a technician does on the pages, and what others do to the controller meanwhile."""

import struct
from contextlib import contextmanager

from playwright.sync_api import expect

from host_tests.support.board import PASSWORD, Board
from host_tests.web.support import client

TIMEOUT_MS = 30_000
ODD_NAME = '<b>Lab\'s  "😀"'
ONE_MBAR = 5.5  # volts from the default head


class Controller(Board):
    installed = None

    def prepare(self):
        """Undo what the last test did, as cheaply as may be."""
        if not self.get("/api/session")["password_set"]:
            self.request("POST", "/api/first-password", json={"password": PASSWORD})
        self.installed = self.installed or self.get("/api/config")
        for channel in (1, 2):
            self.control(f"divider {channel} {self.installed[f'ch{channel}.divider']}")
            self.control(f"volts {channel} {ONE_MBAR}")
        config = self.get("/api/config")
        changes = {key: value for key, value in self.installed.items() if config[key] != value}
        changes |= dict.fromkeys(self.get("/api/device")["secrets"], "")
        if changes:
            self.set(changes)
        if self.get("/api/device")["restart_needed"]:
            self.control("power-cycle")

    def request(self, method, path, **options):
        with client(self) as http:
            reply = http.request(method, path, **options)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def get(self, path):
        return self.request("GET", path)

    def set(self, changes):
        self.request("PATCH", "/api/config", json=changes)

    def setting(self, key):
        return self.get("/api/config")[key]

    def set_and_restart(self, changes):
        self.set(changes)
        self.control("power-cycle")

    @contextmanager
    def without_power(self):
        self.control("power off")
        try:
            yield
        finally:
            self.control("power on")

    def write_limit(self, address, mbar):
        """As the PLC does."""
        words = struct.unpack(">2H", struct.pack(">f", mbar))
        assert not self.modbus().write_registers(address, list(words)).isError()


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def unfold(place, title):
    place.locator("summary", has_text=title).first.click()


def field(page, key):
    return page.locator(f'[id="{key}"]')


def says(form, text):
    expect(form.locator("output", has_text=text)).to_be_visible()


def says_nothing(form):
    expect(form.locator("output:not(:empty)")).to_have_count(0)


def answer(page, name, *mentions):
    """Press a button of the question that is asked, which has to mention all this."""
    dialog = page.get_by_role("dialog")
    for text in mentions:
        expect(dialog).to_contain_text(text)
    press(dialog, name)


def sign_in(page, password=PASSWORD):
    page.get_by_role("dialog", name="Sign in").get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def sign_in_quietly(page):
    assert page.request.post("/api/session", data={"password": PASSWORD}).ok


def attach(place, content, name="file.txt"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    place.locator("[type=file]").set_input_files(file)


@contextmanager
def held(page, method, path):
    """The request that is made inside this block is delivered only when the block ends."""
    routes = []

    def hold(route):
        if route.request.method == method:
            routes.append(route)
        else:
            route.continue_()

    def wait_for_it():
        while not routes:
            page.wait_for_timeout(20)
        return routes[0]

    page.route(f"**{path}", hold)
    yield wait_for_it
    if routes:
        routes[0].continue_()
    page.unroute(f"**{path}")
