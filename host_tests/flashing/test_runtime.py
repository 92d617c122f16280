"""Writing MicroPython. The virtual board has no ROM loader, so a stand-in plays esptool's part."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from host_tests.update.runtime_images import ESP32_S3, full_image
from vacgauge import console, flash_job, image, rom_loader, runtime_image, usb
from vacgauge.commands import flash as flash_command
from vacgauge.errors import Interrupted, UserError

BUILD = "ESP32_GENERIC-OTA"
FILES_AT = 0x310000


class Esptool:
    """Unless it erases, a write leaves rubbish where the files belong, as another variant does."""

    def __init__(self, board, monkeypatch):
        self.board = board
        self.calls = []
        self.after_write = lambda: None
        self._mac = bytes.fromhex(_serial(board)).hex(":")
        monkeypatch.setattr(rom_loader, "_esptool", self)

    def __call__(self, *arguments):
        self.calls.append(arguments)
        self.board.control("power off")
        if "read-flash" in arguments:
            flash = (b"\xff" * 0x1000 + full_image(build=BUILD)).ljust(FILES_AT, b"\xff")
            flash += self.board.flash.read_bytes()
            address, size = (int(number, 16) for number in arguments[-3:-1])
            Path(arguments[-1]).write_bytes(flash[address : address + size])
        else:
            filling = b"\xff" if "--erase-all" in arguments else b"?"
            self.board.flash.write_bytes(filling * image.OTA_SIZE)
            self.board.control("power on")
            self.after_write()
        return True, f"MAC:    {self._mac}\n"

    def writes(self):
        return ["--erase-all" in call for call in self.calls if "write-flash" in call]


def _serial(board):
    with console.connect(str(board.console)) as prompt:
        return prompt.evaluate("machine.unique_id()").hex()


def test_a_board_that_does_not_answer_takes_one_command_and_keeps_its_settings(
    make_board, flash, tiny_release, site, monkeypatch, tmp_path
):
    board = make_board({"modbus.id": 9})
    before = board.saved_settings()
    esptool = Esptool(board, monkeypatch)
    site.publish(BUILD, "1.29.0")

    def silent(port):
        raise console.NoMicroPython(port)

    monkeypatch.setattr(flash_job, "connect", silent)
    flash(board, board="diy", baud=115200)
    board.wait_for_log("tiny runs")
    assert esptool.writes() == [False, True]
    assert esptool.calls[-1][:2] == ("--chip", "esp32") and esptool.calls[-1][-2] == "0x1000"
    assert all(call[call.index("--baud") + 1] == "115200" for call in esptool.calls)
    assert board.saved_settings() == before
    assert list((tmp_path / "state" / "vacgauge").iterdir()) == []


def test_settings_outlive_a_run_that_is_interrupted_after_the_erase(
    make_board, flash, tiny_release, monkeypatch, tmp_path
):
    board = make_board({"modbus.id": 9})
    before = board.saved_settings()
    esptool = Esptool(board, monkeypatch)
    stock = tmp_path / "stock.bin"
    stock.write_bytes(full_image(build=BUILD))

    with pytest.raises(UserError, match="ch1"):
        flash(board, runtime=stock, settings=["ch1.gauge=custom"])
    assert esptool.calls == []

    def ctrl_c():
        if esptool.writes() == [False, True]:
            raise KeyboardInterrupt

    esptool.after_write = ctrl_c
    with pytest.raises(Interrupted, match="run the command again; its settings are kept"):
        flash(board, runtime=stock)
    flash(board)
    assert board.saved_settings() == before


def test_a_micropython_that_is_too_old_is_replaced_only_if_the_board_is_named(
    make_board, flash, site
):
    board = make_board(blank=True, version=(1, 25, 0))
    with pytest.raises(UserError, match=r"1\.25\.0.*1\.26\.1.*--board"):
        flash(board)
    assert site.requests == []
    with pytest.raises(UserError, match="could not get MicroPython"):
        flash(board, board="diy")
    assert site.requests == ["/download/ESP32_GENERIC/"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not such an image"),
        (full_image(version="1.24.1"), r"is MicroPython 1\.24\.1"),
        (full_image(ESP32_S3, "ESP32_GENERIC_S3"), "is for an ESP32-S3, but diy has an ESP32"),
    ],
    ids=["empty", "old", "S3"],
)
def test_a_wrong_runtime_file_is_refused_before_the_port_is_opened(tmp_path, content, cause):
    (tmp_path / "file.bin").write_bytes(content)
    with pytest.raises(UserError, match=cause):
        flash_command.command(str(tmp_path / "absent"), runtime=tmp_path / "file.bin", board="diy")


def test_the_real_esptool_takes_the_arguments_and_its_failure_is_explained(tmp_path):
    (tmp_path / "file.bin").write_bytes(full_image())
    runtime = runtime_image.load(tmp_path / "file.bin")
    loader = rom_loader.RomLoader(usb.Port(str(tmp_path / "absent")), runtime.processor, 460800)
    for job in (lambda: loader.write(runtime, erase=True), lambda: loader.read(0x8000, 16)):
        with pytest.raises(UserError, match=r"(?i)esptool failed \(could not open.*BOOT"):
            job()


@pytest.fixture
def usb_ports(monkeypatch):
    """The names of the ports that Espressif's chips make themselves."""
    names = []
    monkeypatch.setattr(
        usb.list_ports, "comports", lambda: [SimpleNamespace(device=n, vid=0x303A) for n in names]
    )
    return names


def test_an_s3s_port_is_followed_to_its_new_name_and_never_to_a_neighbours(usb_ports):
    usb_ports[:] = ["COM3", "COM4"]
    port, bridge = usb.Port("COM4"), usb.Port("COM9")
    usb_ports[:] = ["COM3"]
    assert port.current() == "COM4"
    usb_ports[:] = ["COM3", "COM7"]
    assert (port.current(), bridge.current()) == ("COM7", "COM9")


def test_esptool_is_tried_again_on_the_port_that_its_own_reset_made(
    usb_ports, monkeypatch, tmp_path
):
    calls = []

    def esptool(*arguments):
        calls.append(" ".join(arguments))
        usb_ports[:] = ["COM7"]
        return "COM7" in arguments, ""

    monkeypatch.setattr(rom_loader, "_esptool", esptool)
    usb_ports[:] = ["COM4"]
    runtime = runtime_image.check(tmp_path / "s3.bin", full_image(ESP32_S3, "ESP32_GENERIC_S3"))
    rom_loader.RomLoader(usb.Port("COM4"), runtime.processor, 460800).write(runtime, erase=False)
    assert len(calls) == 2 and "--chip esp32s3 --port COM7" in calls[1]
    assert "--after watchdog-reset write-flash 0x0" in calls[1]


def test_a_port_that_vanishes_at_the_last_reset_is_heard_again_under_its_new_name(
    make_board, usb_ports, monkeypatch
):
    board, returned = make_board(blank=True), make_board(blank=True)
    usb_ports[:] = [str(board.console)]
    heard = []

    def listen(serial, _):
        heard.append(serial.port)
        if serial.port == str(board.console):
            usb_ports[:] = [str(returned.console)]
            raise OSError("device disconnected")
        return "Traceback"

    monkeypatch.setattr(console, "_traceback", listen)
    with console.connect(str(board.console)) as prompt:
        assert prompt.restart(5) == "Traceback"
    assert heard == [str(board.console), str(returned.console)]


def test_a_blank_chip_of_another_kind_is_refused_by_name(monkeypatch, tmp_path):
    said = "A fatal error occurred: This chip is ESP32-C3, not ESP32. Wrong chip argument?"
    monkeypatch.setattr(rom_loader, "_esptool", lambda *_: (False, said))
    loader = rom_loader.RomLoader(usb.Port("COM4"), runtime_image.PROCESSORS[0], 460800)
    with pytest.raises(UserError, match="is an ESP32-C3, not an ESP32"):
        loader.read(0, 1)
