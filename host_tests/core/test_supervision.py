"""The running controller's answer to hangs, crashes, damage and the button."""

import shutil

import httpx
import pytest

from vacgauge import bundle
from vacgauge.source import ROOT

LIMITS = {"ch1.low": 1, "ch1.high": 5, "ch1.filter_ms": 0}

# Appended to a service's module: the fault strikes when the unit is set to Pa.
FAULTY_SERVICE = """

_sound = {function}
async def {function}(controller):
    import asyncio
    task = asyncio.create_task(_sound(controller))
    started_in = controller.store["unit"]
    while started_in == "Pa" or controller.store["unit"] != "Pa":
        await asyncio.sleep_ms(20)
    await asyncio.sleep_ms(200)
    task.cancel()
    {fault}
"""


def faulty_bundle(folder, module, function, fault):
    for part in ("firmware", "lib", "web"):
        shutil.copytree(ROOT / part, folder / part)
    with (folder / "firmware/app" / module).open("a") as file:
        file.write(FAULTY_SERVICE.format(function=function, fault=fault))
    return bundle.build(folder, "0.0.1")


def strike_with_the_relay_closed(board):
    board.control("pressure 1 0.1")
    board.wait_until(lambda: board.state()["relays"][0])
    reply = httpx.patch(board.url + "/api/config", json={"unit": "Pa"}, auth=login(board))
    assert reply.status_code == 200


def login(board):
    return "admin", board.password


def logged(board):
    try:
        return [(e["text"], e["detail"]) for e in httpx.get(board.url + "/api/events").json()]
    except httpx.TransportError:
        return []


@pytest.mark.parametrize(
    "fault",
    ["while True: pass", "controller.meter.stop(); await asyncio.sleep(60)"],
    ids=["a task spins", "measuring stops"],
)
def test_a_hang_ends_in_a_watchdog_reset_that_is_logged(make_board, tmp_path, fault):
    board = make_board(LIMITS, bundle=faulty_bundle(tmp_path, "wifi/manager.py", "run", fault))
    strike_with_the_relay_closed(board)
    struck_us = board.state()["us"]
    board.record()
    board.wait_for_boot(2)
    assert logged(board)[0] == ("Started", "watchdog")
    assert board.record("boot")[0]["us"] - struck_us < 5_200_000


@pytest.mark.parametrize(
    ("module", "function"), [("web/server.py", "serve"), ("wifi/manager.py", "run")]
)
def test_a_crashed_service_restarts_without_touching_bus_or_relay(
    make_board, tmp_path, module, function
):
    installed = faulty_bundle(tmp_path, module, function, "raise ValueError('broken')")
    board = make_board(LIMITS, bundle=installed)
    strike_with_the_relay_closed(board)

    def polled_and_logged():
        assert board.pressures()[0] == pytest.approx(10, rel=0.01)
        return any("ValueError broken" in detail for _, detail in logged(board))

    board.wait_until(polled_and_logged)
    board.wait_until(lambda: board.state()["wifi"]["ap"]["active"])
    state = board.state()
    assert (state["boots"], state["relays"][0], state["relay_closings"][0]) == (1, True, 1)


def test_damaged_settings_show_a_warning_and_leave_the_relays_released(make_board):
    board = make_board(password=None, files={"/data/settings": b"vacgauge-settings 1 0\nch1.low="})
    board.control("pressure 1 0.001")
    board.wait_until(lambda: board.pressures()[0] < 0.01)
    problems = httpx.get(board.url + "/api/device").json()["problems"]
    assert [problem["text"] for problem in problems] == [
        "Settings were damaged; defaults are in use"
    ]
    assert board.state()["relay_closings"] == [0, 0]


def test_the_log_keeps_faults_and_resets_through_a_power_cut(make_board):
    board = make_board()
    writes = board.state()["flash_writes"]
    board.control("unplug 2")
    board.wait_until(lambda: board.state()["flash_writes"] > writes and len(logged(board)) == 2)
    board.control("pressure 2 1")
    board.control("power-cycle")
    assert logged(board) == [("Started", "power on"), ("Head 2 fault", ""), ("Started", "power on")]


def test_only_a_long_press_clears_password_and_wifi_and_nothing_else(make_board):
    wifi = {"wifi.ssid": "lab", "wifi.password": "12345678", "ap.password": "87654321"}
    board = make_board({**LIMITS, **wifi, "modbus.id": 9, "ap.always": False})
    before = board.saved_settings()

    board.control("button 8")
    board.control("skip 7")
    started = httpx.get(board.url + "/api/status").json()["uptime_s"]
    board.wait_until(lambda: httpx.get(board.url + "/api/status").json()["uptime_s"] > started + 1)
    assert board.saved_settings() == before

    board.control("button 30")
    board.control("skip 11")
    board.wait_for_boot(2)
    after = board.saved_settings()
    assert [after[key] for key in ("password", *wifi, "ap.always")] == ["", "", "", "", True]
    cleared = ("password", "wifi.", "ap.")
    assert all(after[key] == before[key] for key in before if not key.startswith(cleared))
