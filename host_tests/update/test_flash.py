"""`vacgauge flash`, through the real mpremote on the virtual board's console."""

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
from host_tests.update.runtime_images import ESP32_C3, app_image, full_image
from host_tests.update.sources import variant
from vacgauge import bundle, console, flashing, image, runtime_flashing
from vacgauge.commands import flash as flash_command
from vacgauge.errors import UserError

VERSION = bundle.describe(shipped_bundle())["version"]


@pytest.fixture(autouse=True)
def own_state_folder(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def flash(monkeypatch):
    monkeypatch.setattr(flash_command, "LISTEN_S", 0)
    return lambda board, **options: flash_command.command(port=str(board.console), **options)


@pytest.fixture
def tiny_release(monkeypatch):
    """For tests that are not about the copying, which takes seconds for the real bundle."""

    def use(line):
        source = f"import time\ndef run(*_):\n    {line}\n    time.sleep(3)\n"
        monkeypatch.setattr(
            bundle, "build", lambda: bundle.pack({"loader.py": source.encode()}, "2")
        )

    use("print('tiny', 'runs')")
    return use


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
    ("facts", "cause"),
    [
        (("ESP32C3 module with ESP32C3", True, (1, 29, 0), 6), "needs a classic ESP32"),
        (("Generic ESP32S3 module with ESP32-S3", True, (1, 29, 0), 6), "needs a classic ESP32"),
        (("Raspberry Pi Pico with RP2040", False, (1, 29, 0), 6), "Pico.*needs a classic ESP32"),
        (
            ("Generic ESP32 module with ESP32", True, (1, 25, 0), 6),
            r"1\.25\.0.*1\.26\.1.*--runtime",
        ),
        (("Generic ESP32 module with ESP32", True, (2, 0, 0), 7), r"2\.0\.0.*--runtime"),
    ],
)
def test_another_chip_or_micropython_is_refused(facts, cause):
    with pytest.raises(UserError, match=cause):
        flashing.check_board(SimpleNamespace(run=lambda _: None, evaluate=lambda _: facts))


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


def test_a_port_without_micropython_names_the_image_to_get(silent_port, monkeypatch, tmp_path):
    monkeypatch.setattr(console, "_INTERRUPT_ATTEMPTS", 1)
    with pytest.raises(UserError, match=r"ESP32_GENERIC-OTA.*micropython\.org.*--runtime"):
        flash_command.command(port=silent_port)
    with pytest.raises(UserError, match="cannot open"):
        flash_command.command(port=str(tmp_path / "absent"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "not such an image"), (app_image(), "app-bin"), (full_image(ESP32_C3), "another chip")],
    ids=["empty", "app-bin", "C3"],
)
def test_a_wrong_runtime_file_is_refused_before_the_port_is_opened(tmp_path, content, cause):
    (tmp_path / "file.bin").write_bytes(content)
    with pytest.raises(UserError, match=cause):
        flash_command.command(port=str(tmp_path / "absent"), runtime=tmp_path / "file.bin")


def test_esptool_takes_the_arguments_and_its_failure_is_explained(tmp_path, capfd):
    (tmp_path / "file.bin").write_bytes(full_image())
    with pytest.raises(UserError, match="esptool could not write"):
        runtime_flashing._esptool(str(tmp_path / "absent"), tmp_path / "file.bin", "--erase-all")
    assert re.search("(?i)could not open", "".join(capfd.readouterr()))


def test_settings_outlive_a_runtime_that_moves_the_file_system(
    make_board, flash, tiny_release, monkeypatch, tmp_path
):
    """The virtual board has no ROM loader, so a stand-in does to its flash what esptool would."""
    board = make_board({"modbus.id": 9})
    before = board.saved_settings()
    calls = []

    def esptool(port, file, *options):
        calls.append(options)
        board.control("power off")
        board.flash.write_bytes((b"\xff" if "--erase-all" in options else b"?") * image.OTA_SIZE)
        board.control("power on")

    monkeypatch.setattr(runtime_flashing, "_esptool", esptool)
    (tmp_path / "file.bin").write_bytes(full_image())
    flash(board, runtime=tmp_path / "file.bin")
    board.wait_for_log("tiny runs")
    assert calls == [(), ("--erase-all",)]
    assert board.saved_settings() == before
    assert list((tmp_path / "state" / "vacgauge").iterdir()) == []
