"""`vacgauge image`."""

import json

import pytest

from host_tests.support.board import shipped_bundle
from host_tests.update.devices import running
from host_tests.update.runtime_images import ESP32, ESP32_S3, full_image
from vacgauge import bundle, runtime_image


@pytest.fixture
def make_image(vacgauge, monkeypatch, tmp_path):
    built = shipped_bundle()
    monkeypatch.setattr(bundle, "build", lambda: built)
    monkeypatch.chdir(tmp_path)
    return lambda *words: vacgauge("image", "--out", "whole.bin", *words)


@pytest.mark.parametrize(
    ("name", "chip", "build", "offset", "files_at"),
    [
        ("diy", ESP32, "ESP32_GENERIC-OTA", 0x1000, 0x310000),
        ("kincony-co16", ESP32_S3, "ESP32_GENERIC_S3-SPIRAM_OCT", 0, 0x200000),
    ],
)
def test_the_image_holds_the_runtime_and_a_file_system_that_boots_without_a_password(
    make_image, make_board, site, tmp_path, name, chip, build, offset, files_at
):
    stock = site.files[site.publish(build, "1.29.0")]
    outcome = make_image("--board", name, "--set", "modbus.id=7", "--manifest", "web.json")
    assert outcome.status == 0, outcome.err
    whole = (tmp_path / "whole.bin").read_bytes()
    assert len(whole) == 4 << 20 and whole[:offset] == b"\xff" * offset
    assert whole[offset:0x8000] + whole[0x9000 : offset + len(stock)] == (
        stock[: 0x8000 - offset] + stock[0x9000 - offset :]
    )
    *rows, files = runtime_image.partitions(whole[0x8000:0x8C00])
    assert rows == runtime_image.partitions(stock[0x8000 - offset :])
    assert (files.label, files.address, files.size) == (b"vfs", files_at, len(whole) - files_at)
    (listed,) = json.loads((tmp_path / "web.json").read_text())["builds"]
    assert listed["chipFamily"] == ("ESP32-S3" if chip else "ESP32")
    assert listed["parts"] == [{"path": "whole.bin", "offset": 0}]

    board = make_board(flash=whole[files_at:], board=name)
    running(board, bundle.describe(shipped_bundle())["version"])
    saved = board.saved_settings()
    assert (saved["board"], saved["modbus.id"]) == (name, 7) and not saved["password"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--board diy-s3", "is for an ESP32, but diy-s3 has an ESP32-S3"),
        ("--board diy-wrover", "needs ESP32_GENERIC-SPIRAM"),
        ("--board dyi", "choose from diy"),
        ("--board diy --set board=diy-wrover", "different boards"),
        ("--board diy --set ap.password=sesame-123", "holds no ap.password"),
        ("--board diy --set pins.relay1=34", "Pin 34"),
        ("--board diy --out stock.bin", "different files"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(make_image, tmp_path, words, cause):
    (tmp_path / "stock.bin").write_bytes(full_image())
    assert cause in make_image("--runtime", "stock.bin", *words.split()).failure()
    assert [path.name for path in tmp_path.iterdir()] == ["stock.bin"]
    assert (tmp_path / "stock.bin").read_bytes() == full_image()
