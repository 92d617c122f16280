"""The running controller's answer to hangs, crashes, damage and the button."""

import math
from contextlib import suppress

import httpx
import pytest
from littlefs import LittleFSError

from host_tests.update.sources import variant
from vacgauge import image

LIMITS = {"ch1.low": 1, "ch1.high": 5, "ch1.filter_ms": 0}

# Each service is wrapped in this. The fault strikes the one named by ch1.name.
_STARTER = "(name, _starter(index, parts, hardware))"
SERVICES = "firmware/app/services.py", _STARTER, f"(name, _faulty(parts, *{_STARTER}))"
FAULTY = """

def _faulty(parts, name, service):
    import asyncio

    async def run():
        task = asyncio.create_task(service())
        before = parts.store["ch1.name"]
        while before == name or parts.store["ch1.name"] != name:
            await asyncio.sleep_ms(20)
        await asyncio.sleep_ms(200)
        task.cancel()
        while parts.store["ch2.name"] == "spin":
            pass
        if parts.store["ch2.name"] == "stop":
            parts.meter.stop()
            await asyncio.sleep(60)
        raise ValueError("broken")

    return run
"""


def faulty_bundle():
    return variant("0.0.1", SERVICES, ("firmware/app/services.py", "", FAULTY))


def strike_with_the_relay_closed(board, service, fault=""):
    board.control("pressure 1 0.1")
    board.wait_until(lambda: board.state()["relays"][0])
    names = {"ch1.name": service, "ch2.name": fault}
    reply = httpx.patch(board.url + "/api/config", json=names, auth=login(board))
    assert reply.status_code == 200


def login(board):
    return "admin", board.password


def status(board):
    return httpx.get(board.url + "/api/status").json()


def logged(board):
    try:
        return [(e["text"], e["detail"]) for e in httpx.get(board.url + "/api/events").json()]
    except httpx.TransportError:
        return []


@pytest.mark.parametrize("fault", ["spin", "stop"], ids=["a task spins", "measuring stops"])
def test_a_hang_ends_in_a_watchdog_reset_that_is_logged(make_board, fault):
    board = make_board(LIMITS, bundle=faulty_bundle())
    strike_with_the_relay_closed(board, "wifi", fault)
    struck_us = board.state()["us"]
    board.record()
    board.wait_for_boot(2)
    assert ("Started", "watchdog") in logged(board)
    assert board.record("boot")[0]["us"] - struck_us < 5_200_000


@pytest.mark.parametrize("service", ["web", "wifi"])
def test_a_crashed_service_restarts_without_touching_bus_or_relay(make_board, service):
    board = make_board(LIMITS, bundle=faulty_bundle())
    strike_with_the_relay_closed(board, service)

    def polled_and_logged():
        assert board.pressures()[0] == pytest.approx(0.1, rel=0.01)
        return any("ValueError broken" in detail for _, detail in logged(board))

    board.wait_until(polled_and_logged)
    board.wait_until(lambda: board.state()["wifi"]["ap"]["active"])
    state = board.state()
    assert (state["boots"], state["relays"][0], state["relay_closings"][0]) == (1, True, 1)
    assert status(board)["warnings"] == 1 << 5


def test_with_lost_settings_a_plcs_limits_close_no_relay_and_clear_no_warning(make_board):
    board = make_board(password=None, files={"/data/settings": b"vacgauge-settings 1 0\nch1.low="})
    board.control("volts 1 4")
    assert not board.modbus().write_registers(3010, [0x4120, 0]).isError()
    board.control("power-cycle")
    board.control("volts 1 4")
    board.wait_until(lambda: status(board)["uptime_s"] > 0)
    assert all(map(math.isnan, board.pressures()))
    problems = httpx.get(board.url + "/api/device").json()["problems"]
    assert [problem["text"] for problem in problems] == [
        "Settings were damaged; defaults are in use"
    ]
    assert board.state()["relay_closings"] == [0, 0]


def test_limits_that_change_too_often_raise_a_warning_until_they_stop(make_board):
    board = make_board({"modbus.baud": 115200})
    client = board.modbus()
    for count in range(60):
        assert not client.write_registers(3010, [0x4120 + count % 2 * 0x80, 0]).isError()
    board.wait_until(lambda: status(board)["warnings"] == 1 << 8)
    board.control("skip 1400")
    board.wait_until(lambda: status(board)["warnings"] == 0)


def test_a_failed_save_is_an_error_and_loses_nothing(make_board):
    board = make_board(LIMITS)
    board.control("power off")
    with image.mounted(board.flash) as files, suppress(OSError, LittleFSError):
        for number in range(300):
            with files.open(f"/filler{number}", "wb") as file:
                file.write(bytes(4000))
    board.control("power on")
    reply = httpx.patch(board.url + "/api/config", json={"unit": "Pa"}, auth=login(board))
    assert reply.status_code == 507
    assert (status(board)["errors"], status(board)["unit"]) == (1 << 4, "mbar")
    assert board.saved_settings()["ch1.low"] == 1


def test_the_log_keeps_faults_and_resets_through_a_power_cut(make_board):
    board = make_board()
    writes = board.settled_flash_writes()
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


STARVED_NETWORK = """

def _starve(poller=asyncio.core._io_queue.poller):
    import time

    def ipoll(timeout_ms):
        if time.ticks_diff(time.ticks_ms(), started) in range(1500, 2500):
            print("starved", end="\\r")
            raise OSError(5)
        return poller.ipoll(timeout_ms)

    started = time.ticks_ms()
    rest = {"register": poller.register, "modify": poller.modify, "unregister": poller.unregister}
    asyncio.core._io_queue.poller = type("", (), rest | {"ipoll": ipoll})


_starve()
"""


def test_a_network_without_ram_ends_no_task_and_drops_no_relay(make_board):
    installed = variant("0.0.2", ("firmware/app/supervisor.py", "", STARVED_NETWORK))
    board = make_board(LIMITS, bundle=installed)
    board.control("pressure 1 0.1")
    board.wait_for_log("starved")
    board.wait_until(lambda: status(board)["uptime_s"] > 3)
    state = board.state()
    assert (state["boots"], state["relays"][0], state["relay_closings"][0]) == (1, True, 1)
