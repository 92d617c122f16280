"""A new version proves itself or gives way."""

import pytest

from host_tests.update.devices import (
    begin_upload,
    client,
    confirmed,
    logged,
    running,
    two_slots,
    upload,
    wait_for,
)
from host_tests.update.runtime_images import app_image
from host_tests.update.sources import at_import, at_start, quick, variant
from vacgauge import image
from vacgauge.http import Refused

RAISES = at_start("raise ValueError('<no> good')")
NEW_B = {"slot": "b", "tries": 0, "new": True}
RELAYS_AND_DE = b"27 23 12"
DRIVE_OUTPUTS = "import machine; [machine.Pin(n, machine.Pin.OUT, value=1) for n in (27, 23, 12)]"
NO_PAGES = at_import("web/server", "1 / 0")
NO_UPDATER = at_import("update/bundle", "1 / 0")


def test_an_update_stays_on_trial_through_a_restart_and_is_confirmed_in_under_30_s(make_board):
    board = make_board({"ch1.low": 5.0}, bundle=quick("1"))
    reply = upload(board, variant("2"))
    assert (reply["kind"], reply["version"], reply["slot"]) == ("bundle", "2", "b")
    assert running(board, "2")["trial"]
    board.control("power-cycle")
    assert running(board, "2")["trial"]

    started_s = board.state()["us"] / 1e6
    board.control("skip 9")
    state = confirmed(board, "2")
    assert board.state()["us"] / 1e6 - started_s + 9 < 30
    assert (state["previous"]["version"], state["failed"]) == ("1", None)
    assert state["running"]["build"] == reply["build"] == client(board).get("/api/status")["build"]
    assert client(board).get("/api/config")["ch1.low"] == 5
    assert "Updated" in logged(board)

    board.control("skip 30")
    for _ in range(4):
        board.control("power-cycle")
    assert client(board).get("/api/update") == state


def test_no_converter_no_network_and_no_password_are_no_reason_to_roll_back(make_board):
    settings = {"wifi.ssid": "absent"}
    board = make_board(flash=two_slots(quick("1"), variant("2"), NEW_B, settings, password=None))
    board.control("converter removed")
    board.control("power-cycle")
    board.control("skip 10")
    assert confirmed(board, "2")["failed"] is None
    assert client(board).get("/api/status")["channels"][0]["status"] == "fault"


@pytest.mark.parametrize(
    ("code", "why"),
    [
        ("raise ValueError('<no> good')", "it raised ValueError('<no> good',)"),
        ("raise SystemExit", "it raised SystemExit()"),
        ("return", "it kept restarting"),
        ("import machine; machine.reset()", "it kept restarting"),
        # The watchdog is shortened only to keep the test short.
        ("import machine, time; machine.WDT(timeout=100); time.sleep(99)", "it hung"),
    ],
)
def test_a_version_that_does_not_start_gives_way_and_the_page_says_why(make_board, code, why):
    board = make_board({"ch1.low": 5.0}, bundle=quick("1"))
    upload(board, variant("2", at_start(code)))
    state = wait_for(board, lambda state: state["failed"])
    assert state["failed"] == {"version": "2", "why": why}
    assert (state["running"]["version"], state["previous"], state["trial"]) == ("1", None, False)
    assert client(board).get("/api/config")["ch1.low"] == 5
    assert board.pressures()[0] > 900


def test_a_rollback_is_logged_once_and_the_next_update_clears_it(make_board):
    board = make_board(flash=two_slots(quick("1"), variant("2", RAISES), NEW_B))
    board.wait_until(lambda: "rolled back" in logged(board))
    board.control("power-cycle")
    assert logged(board).count("rolled back") == 1
    with pytest.raises(Refused, match="no previous version"):
        client(board).send("POST", "/api/update/rollback")
    upload(board, quick("3"))
    assert confirmed(board, "3")["failed"] is None


def test_the_launcher_arms_the_watchdog_before_a_version_can_hang(make_board):
    hangs = variant("2", at_start("while True: pass"))
    board = make_board(flash=two_slots(quick("1"), hangs, {**NEW_B, "tries": 2}))
    assert running(board, "1")["failed"] == {"version": "2", "why": "it hung"}


@pytest.mark.parametrize("edit", [NO_PAGES, NO_UPDATER], ids=["no pages", "no updater"])
def test_a_version_that_measures_but_cannot_be_updated_again_gives_way(make_board, edit):
    board = make_board(flash=two_slots(quick("1"), quick("2", edit), NEW_B), wait=False)
    board.wait_for_log("ZeroDivisionError")
    assert board.pressures()[0] > 900
    board.control("skip 25")
    assert running(board, "1")["failed"]["why"] == "it did not measure and serve in time"


@pytest.mark.parametrize(
    "module", ["network/radio", "network/joining"], ids=["no radio", "crashes at each attempt"]
)
def test_a_version_whose_wifi_service_crashes_gives_way(make_board, module):
    broken = variant("2", at_import(module, "1 / 0"))
    board = make_board(flash=two_slots(quick("1"), broken, NEW_B))

    def after_a_while(state):
        board.control("skip 2")
        assert state["trial"] or state["failed"]
        return state["failed"]

    assert wait_for(board, after_a_while)["running"]["version"] == "1"


def test_a_confirmation_that_is_started_again_counts_a_crash_once(make_board):
    line = "    crashes = calm_from_s = 0\n"
    fails_thrice = ("firmware/app/update/trial.py", line, f"{line}    1 / (system.crashes > 2)\n")
    hung_once = {"slot": "b", "tries": 0, "why": "it hung"}
    board = make_board(flash=two_slots(quick("1"), quick("2", fails_thrice), hung_once))
    assert confirmed(board, "2")["failed"] is None


def test_going_back_to_a_version_that_fails_returns_and_says_so(make_board):
    board = make_board(flash=two_slots(variant("1", RAISES), quick("2"), {"slot": "b"}))
    client(board).send("POST", "/api/update/rollback")
    state = wait_for(board, lambda state: state["failed"])
    assert (state["running"]["version"], state["failed"]["version"]) == ("2", "1")

    # That is old news once another update has begun, but the version stays shunned.
    upload(board, app_image())
    state = wait_for(board, lambda state: state["runtime"]["partition"] == "ota_1")
    assert (state["failed"], state["previous"]) == (None, None)


@pytest.mark.parametrize(
    ("end", "cause"), [("power-cycle", "by a power cut"), ("hang-up", "was interrupted after")]
)
def test_an_interrupted_upload_is_logged_and_explains_the_missing_version(make_board, end, cause):
    board = make_board(flash=two_slots(quick("1"), quick("2"), {"slot": "b"}))
    with begin_upload(board, quick("3"), 40_000):
        wait_for(board, lambda state: not state["previous"])
        if end == "power-cycle":
            board.control(end)
    wait_for(board, lambda state: state["interrupted"])
    board.wait_until(lambda: cause in logged(board))
    upload(board, quick("3"))
    assert not confirmed(board, "3")["interrupted"]
    assert logged(board).count("An update was interrupted") == 1


def test_the_user_can_go_back_and_forward_again(make_board):
    board = make_board(flash=two_slots(quick("1"), quick("2"), {"slot": "b"}))
    for version, previous in ("12", "21"):
        assert client(board).send("POST", "/api/update/rollback")["version"] == version
        assert confirmed(board, version)["previous"]["version"] == previous
    assert "by hand" in logged(board)


def test_an_upload_during_a_trial_confirms_the_healthy_version_before_it_drops_the_old(make_board):
    board = make_board(flash=two_slots(quick("1"), variant("2"), NEW_B))
    assert running(board, "2")["trial"]
    upload(board, variant("3", RAISES))
    state = wait_for(board, lambda state: state["failed"])
    assert (state["running"]["version"], state["trial"]) == ("2", False)


def test_a_confirmed_version_that_no_longer_starts_gives_way_too(make_board):
    board = make_board(flash=two_slots(quick("1"), variant("2", RAISES), {"slot": "b"}), wait=False)
    assert running(board, "1")["failed"]["version"] == "2"


def test_a_version_that_is_confirmed_each_time_and_then_crashes_gives_way(make_board):
    line = "            await asyncio.sleep_ms(_TICK_MS)\n"
    crash = "            with open('/data/boot') as f: 'tries' not in f.read() and 1 / 0\n"
    crashes = ("firmware/app/supervisor.py", line, line + crash)
    board = make_board(flash=two_slots(quick("1"), quick("2", crashes), NEW_B), wait=False)
    assert "ZeroDivisionError" in running(board, "1")["failed"]["why"]
    assert board.log().count("Traceback") == 2 * 3  # printed by the application and the launcher


@pytest.mark.parametrize(
    "state", [b"", b"\xff\x00", b"[]", b'{"slot": "c"}', b'{"slot":"a","tries":""}']
)
def test_a_damaged_boot_state_starts_a_whole_slot(make_board, state):
    board = make_board(flash=two_slots(quick("1"), quick("2"), state))
    assert confirmed(board, "1")["previous"]["version"] == "2"


@pytest.mark.parametrize("state", [{"slot": "a"}, {"slot": "a", "failed": "it hung"}])
def test_a_slot_without_its_manifest_is_passed_over(make_board, tmp_path, state):
    path = tmp_path / "flash.img"
    path.write_bytes(two_slots(quick("1"), quick("2"), state))
    with image.mounted(path) as files:
        files.remove("/slot_a/manifest.json")
    assert running(make_board(flash=path), "2")["failed"]["why"] == "its files are missing"


def test_if_no_slot_starts_outputs_stay_released_and_the_console_says_what_to_do(make_board):
    bad = variant("2", at_start(DRIVE_OUTPUTS + "; 1 / 0"))
    flash = two_slots(bad, bad, NEW_B)
    board = make_board(flash=flash, files={"/data/outputs": RELAYS_AND_DE}, wait=False)
    board.wait_for_log("run 'vacgauge flash'")
    state = board.state()
    assert state["relay_closings"][0] > 0
    assert state["pins_high"] == []
    board.wait_until(lambda: board.log().count("run 'vacgauge flash'") > 1)
    assert board.state()["flash_writes"] == state["flash_writes"]


def test_the_launcher_releases_outputs_that_a_reset_left_driven(make_board):
    resets = variant("2", at_start(DRIVE_OUTPUTS + "; machine.reset()"))
    idles = variant("1", at_start("import time; print('idling'); time.sleep(3)"))
    flash = two_slots(idles, resets, NEW_B)
    board = make_board(flash=flash, files={"/data/outputs": RELAYS_AND_DE}, wait=False)
    board.wait_for_log("idling")
    assert board.state()["relay_closings"] == [3, 3]
    assert board.state()["pins_high"] == []


def test_a_runtime_image_is_marked_valid_only_after_the_health_check(make_board):
    board = make_board()
    content = app_image(100_000)
    assert upload(board, content) == {"kind": "runtime", "partition": "ota_1"}
    assert wait_for(board, lambda state: state["runtime"]["partition"] == "ota_1")["trial"]
    assert board.state()["runtime"]["state"] == "pending"
    board.control("skip 10")
    wait_for(board, lambda state: not state["trial"])
    board.control("power-cycle")
    assert board.state()["runtime"] == {"running": "ota_1", "boot": "ota_1", "state": "valid"}
    assert (board.folder / "ota_1.bin").read_bytes().startswith(content)


def test_a_runtime_that_resets_during_its_trial_is_rolled_back_and_reported(make_board):
    board = make_board()
    upload(board, app_image())
    wait_for(board, lambda state: state["runtime"]["partition"] == "ota_1")
    board.control("power-cycle")
    state = wait_for(board, lambda state: state["runtime"]["failed"])
    assert (state["runtime"]["partition"], state["trial"]) == ("ota_0", False)
    assert "rolled back" in logged(board)


@pytest.mark.parametrize("failure", ["raises", "unhealthy"])
def test_a_runtime_on_which_the_firmware_fails_is_rolled_back_without_the_slot(make_board, failure):
    on_new = "__import__('esp32').Partition(1).info()[4] == 'ota_1' and 1 / 0"
    unhealthy = at_import("update/bundle", on_new)
    picky = quick("2", at_start(on_new) if failure == "raises" else unhealthy)
    board = make_board(flash=two_slots(quick("1"), picky, {"slot": "b"}))
    upload(board, app_image())
    board.wait_for_log("ZeroDivisionError")
    if failure == "unhealthy":
        board.control("skip 26")
    state = wait_for(board, lambda state: state["runtime"]["failed"] and not state["trial"])
    assert (state["running"]["version"], state["failed"]) == ("2", None)
    assert board.state()["runtime"]["running"] == "ota_0"
