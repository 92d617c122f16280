"""`vacgauge flash`, through the real mpremote on the virtual board's console."""

import json
import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from serial import SerialException

from app import password as passwords
from host_tests.support.board import shipped_bundle
from host_tests.update.devices import client, running, two_slots
from host_tests.update.sources import variant
from vacgauge import bundle, console, flashing, image
from vacgauge.commands import flash as flash_command
from vacgauge.errors import Interrupted, UserError
from vacgauge.survey import survey

VERSION = bundle.describe(shipped_bundle())["version"]


@pytest.fixture
def silent_port():
    descriptors = os.openpty()
    yield os.ttyname(descriptors[1])
    for descriptor in descriptors:
        os.close(descriptor)


def test_a_blank_board_gets_the_firmware_its_settings_and_a_printed_password(make_board):
    board = make_board(blank=True, files={"/main.py": b"print('mine')"})
    command = ["-m", "vacgauge", "flash", "--port", board.console, "--set", "modbus.id=17"]
    result = subprocess.run([sys.executable, *command], capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")

    assert not running(board, VERSION)["trial"]
    assert f"Access point: {board.state()['wifi']['ap']['ssid']} (open)" in result.stdout
    board.password = re.search(r"Password: +(\S+)", result.stdout)[1]
    client(board).send("PATCH", "/api/config", {"unit": "Torr"})
    assert board.saved_settings()["modbus.id"] == 17
    assert board.pressures()[0] == pytest.approx(750, rel=0.02)
    with image.mounted(board.flash) as files:
        assert image.read(files, "/main.py.old") == b"print('mine')"
        assert image.read(files, "/main.py") == image.launcher()
        for name, content in bundle.unpack(shipped_bundle()).items():
            assert image.read(files, f"/slot_a/{name}") == content


def test_a_running_board_keeps_its_settings_and_its_old_version(make_board, flash, capsys):
    board = make_board({"ch1.low": 5.0, "ap.ssid": "Büro 😀"}, bundle=variant("0.9"))
    before = board.saved_settings()
    flash(board, settings=["ch2.high=123.4"])
    assert running(board, VERSION)["previous"]["version"] == "0.9"
    assert board.saved_settings() == {**before, "ch2.high": 120}
    printed = capsys.readouterr().out
    assert "Access point: Büro 😀" in printed
    assert re.search("Password: +unchanged", printed)
    assert "Task watchdog" not in board.log()


def test_the_console_outlasts_the_watchdog_with_the_relays_released(make_board):
    board = make_board({"ch1.relay": "above", "ch1.low": 5.0})
    board.wait_until(lambda: board.state()["relays"][0])
    with console.connect(str(board.console)) as prompt:
        assert board.state()["pins_high"] == []
        prompt.run("import time; time.sleep(4.5)")
    board.wait_until(lambda: board.state()["relays"][0])
    assert "Task watchdog" not in board.log()


def test_a_board_on_which_no_slot_starts_is_recovered(make_board, flash, tiny_release):
    bad = bundle.pack({"loader.py": b"1 / 0"}, "1")
    board = make_board(flash=two_slots(bad, bad, {"slot": "a"}, {"modbus.id": 9}), wait=False)
    board.wait_for_log("vacgauge flash")
    flash(board, password="new one")
    board.wait_for_log("tiny runs")
    assert board.saved_settings()["modbus.id"] == 9
    assert passwords.verify("new one", board.saved_settings()["password"])


def test_a_copy_that_breaks_off_leaves_the_proven_version_to_start(make_board):
    on_trial = {"slot": "b", "tries": 0, "new": True}
    board = make_board(flash=two_slots(variant("0.8"), variant("0.9"), on_trial))

    def pull_the_cable(done, _):
        if done > 10_000:
            raise SerialException("unplugged")

    with pytest.raises(UserError, match=r"lost the board.*run the command again"):  # noqa: SIM117
        with console.connect(str(board.console)) as prompt:
            flashing.install(prompt, shipped_bundle(), {}, pull_the_cable)
    board.control("power-cycle")
    running(board, "0.8")


def test_ctrl_c_says_what_the_board_runs_and_restarts_it(make_board):
    board = make_board(bundle=variant("0.9"))

    def ctrl_c(done, _):
        if done > 5000:
            raise KeyboardInterrupt

    said = "still starts what it ran before.*has been restarted"
    with pytest.raises(Interrupted, match=said), console.connect(str(board.console)) as prompt:
        flashing.install(prompt, shipped_bundle(), {}, ctrl_c)
    running(board, "0.9")


def test_a_setting_that_the_board_refuses_changes_nothing_and_it_measures_again(make_board, flash):
    board = make_board(bundle=variant("0.9"))
    with pytest.raises(UserError, match="ch1"):
        flash(board, settings=["modbus.id=3", "ch1.gauge=custom"])
    assert running(board, "0.9")["previous"] is None
    assert board.saved_settings()["modbus.id"] == 1


def test_a_firmware_that_raises_after_flashing_is_reported(
    make_board, flash, tiny_release, monkeypatch, capsys
):
    tiny_release("1 / 0")
    monkeypatch.setattr(flash_command, "LISTEN_S", 20)
    with pytest.raises(UserError, match="reported the error above"):
        flash(make_board(blank=True))
    assert "ZeroDivisionError" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("platform", "machine"),
    [("esp32", "ESP32C3 module with ESP32C3"), ("rp2", "Raspberry Pi Pico with RP2040")],
)
def test_a_chip_that_the_firmware_does_not_run_on_is_refused(platform, machine):
    facts = platform, machine, "", (1, 29, 0), 6, 150_000
    with pytest.raises(UserError, match="needs an ESP32 or an ESP32-S3"):
        survey(SimpleNamespace(evaluate=lambda _: facts))


@pytest.mark.parametrize(
    ("made_as", "named", "cause"),
    [
        ("diy", "kincony-co16", "this chip is an ESP32, but kincony-co16 has an ESP32-S3"),
        ("diy-s3", "diy", "this chip is an ESP32-S3, but diy has an ESP32"),
        ("diy", "diy-wrover", "needs ESP32_GENERIC-SPIRAM; if it is that board, add --new-runtime"),
    ],
)
def test_a_chip_that_is_not_the_boards_is_refused_untouched(
    make_board, flash, made_as, named, cause
):
    virtual = make_board(blank=True, board=made_as)
    before = virtual.flash.read_bytes()
    with pytest.raises(UserError, match=cause):
        flash(virtual, board=named)
    assert virtual.flash.read_bytes() == before


def test_a_bought_board_gets_its_pins_and_the_launcher_and_loses_an_unsafe_version(
    make_board, flash, tiny_release
):
    older = bundle.unpack(bundle.build())
    head = json.loads(older[bundle.MANIFEST])
    head.pop("outputs", None)
    files = {"/slot_a/manifest.json": json.dumps(head).encode(), "/main.py": b"# /data/boot"}
    virtual = make_board(blank=True, board="homemaster-miniplc", files=files)
    flash(virtual, board="homemaster-miniplc", settings=["ch1.divider=3.1"])
    virtual.wait_for_log("tiny runs")
    saved = virtual.saved_settings()
    assert (saved["pins.relay1"], saved["ch1.divider"]) == ("!pcf8574:0x39:2", 3.1)
    with image.mounted(virtual.flash) as flashed:
        assert image.read(flashed, "/main.py") == image.launcher()
        assert flashed.listdir("/slot_a") == []

    flash(virtual, board="homemaster-miniplc")
    assert virtual.saved_settings() == saved


def test_an_s3_without_a_name_gets_its_plain_circuit_and_no_pin_that_it_lacks(
    make_board, flash, tiny_release
):
    virtual = make_board(blank=True, board="diy-s3")
    with pytest.raises(UserError, match="Pin 27"):
        flash(virtual, settings=["pins.relay1=27"])
    flash(virtual)
    assert virtual.saved_settings()["board"] == "diy-s3"


def test_the_port_is_found_only_if_there_is_exactly_one(monkeypatch):
    ports = [SimpleNamespace(device="built-in", vid=None)]
    monkeypatch.setattr(console.list_ports, "comports", lambda: ports)
    with pytest.raises(UserError, match="no USB serial port"):
        console.find_port()
    ports.append(SimpleNamespace(device="first", vid=0x10C4))
    assert console.find_port() == "first"
    ports.append(SimpleNamespace(device="second", vid=0x1A86))
    with pytest.raises(UserError, match="--port: first, second"):
        console.find_port()


def test_a_port_without_micropython_names_both_ways_to_get_it(silent_port, monkeypatch, tmp_path):
    monkeypatch.setattr(console, "_INTERRUPT_ATTEMPTS", 1)
    with pytest.raises(UserError, match=r"no MicroPython answers.*--board.*--runtime"):
        flash_command.command(port=silent_port)
    with pytest.raises(UserError, match="cannot open"):
        flash_command.command(port=str(tmp_path / "absent"))


def test_a_swallowed_ctrl_c_is_sent_again(make_board):
    script = """
        import time
        for _ in range(8):
            try:
                time.sleep(100)
            except KeyboardInterrupt:
                pass
    """
    with console.connect(str(make_board(script=script).console)) as prompt:
        assert prompt.evaluate("6 * 7") == 42
