"""Starts with wiring that does not suit, with lost settings, and beside release 1.0.0."""

import lzma
from contextlib import contextmanager

import pytest

from host_tests.boards.cabinet import LIMITS, client, closed, outputs_file, pump_down
from host_tests.support.board import PASSWORD, shipped_bundle
from host_tests.update import make_kept_flash as kept
from host_tests.update.devices import running, upload
from vacgauge import bundle, image
from vacgauge.http import Refused

UNSUITABLE = 1 << 9
SETTINGS_LOST = 1 << 1


def warnings(board):
    return client(board).get("/api/status")["warnings"]


def patch(board, changes):
    return client(board).send("PATCH", "/api/config", changes)


@contextmanager
def switched_off(board):
    """Its files, to be changed while the power is off."""
    board.control("power off")
    with image.mounted(board.flash) as files:
        yield files
    board.control("power on")
    board.control("wait")


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """The launcher and the slot of 1.0.0, by their paths."""
    path = tmp_path_factory.mktemp("kept") / "flash.img"
    path.write_bytes(lzma.decompress((kept.KEPT / "1.0.0.img.xz").read_bytes()))
    with image.mounted(path) as files:
        paths = [f"{root}/{name}" for root, _, names in files.walk("/slot_a") for name in names]
        return {name: image.read(files, name) for name in ["/main.py", *paths]}


@pytest.mark.parametrize("name", ["diy-wrover", "kincony-co16"])
def test_the_default_pins_on_another_chip_leave_the_pages_to_choose_the_board(
    make_board, tmp_path, name
):
    path = tmp_path / "diy.img"
    image.create(path, shipped_bundle(), 2 * 1024 * 1024)
    image.apply_settings(path, LIMITS, PASSWORD)
    board = make_board(flash=path, board=name, wait=False)
    running(board, bundle.describe(shipped_bundle())["version"])
    assert warnings(board) & UNSUITABLE
    assert client(board).get("/api/status")["channels"][0]["pressure"] is None
    assert board.state()["pins_high"] == []
    with pytest.raises(Refused, match=r"this chip is an|cannot be"):
        patch(board, {"board": "norvi-ae04-v"})

    patch(board, {"board": name})
    board.control("power-cycle")
    assert not warnings(board) & UNSUITABLE
    pump_down(board)
    assert board.state()["boots"] == 2


def test_a_bought_board_keeps_its_pins_when_its_settings_are_lost(make_board):
    board = make_board(LIMITS | {"pins.relay2": None, "pins.healthy": 27}, board="norvi-ae04-v")
    with switched_off(board) as files:
        for name in ("/data/settings", "/data/settings.previous"):
            image.write(files, name, b"damaged")
    assert warnings(board) & SETTINGS_LOST
    config = client(board).get("/api/config")
    expected = {"board": "norvi-ae04-v", "pins.healthy": 27, "pins.sda": 16, "ch1.divider": 3.2}
    assert {key: config[key] for key in expected} == expected
    assert str(board.pressures()) == "(nan, nan)"
    assert closed(board) == set()


def test_outputs_are_refused_wherever_the_first_release_would_have_to_release_them(
    make_board, first_release
):
    old_slot = {path.replace("slot_a", "slot_b"): data for path, data in first_release.items()}
    board = make_board(LIMITS, files=old_slot)
    with pytest.raises(Refused, match="over USB"):
        patch(board, {"pins.relay1": "!27"})
    patch(board, {"pins.relay3": 25})

    with switched_off(board) as files:
        image.write(files, "/main.py", image.launcher())
    with pytest.raises(Refused, match=r"previous version, 1\.0\.0"):
        patch(board, {"analog.converter": "mcp4725"})

    # Settings that got past the check, by way of the host, leave the outputs released.
    board.control("power off")
    image.apply_settings(board.flash, {"pins.relay1": "!27"})
    board.control("pressure 1 0.1")
    board.control("power on")
    board.control("wait")
    board.wait_until(lambda: client(board).get("/api/status")["channels"][0]["relay"])
    assert warnings(board) & UNSUITABLE
    assert closed(board) == set()
    with pytest.raises(Refused, match="cannot release"):
        client(board).send("POST", "/api/update/rollback")

    with switched_off(board) as files:
        files.remove("/slot_b/manifest.json")
    pump_down(board)
    manifest = first_release["/slot_a/manifest.json"]
    members = {path.removeprefix("/slot_a/"): data for path, data in first_release.items()}
    del members["/main.py"], members["manifest.json"]
    old_bundle = bundle.archive({"manifest.json": manifest, **dict(sorted(members.items()))})
    with pytest.raises(Refused, match="cannot release"):
        upload(board, old_bundle)


def test_the_first_release_runs_under_this_launcher_after_a_newer_one(make_board):
    newer = b'27 23 12\n[[26], 22, 21, [[32, 255]]]\n[["pins.relay3", "!26"]]'
    files = {"/main.py": image.launcher(), "/data/outputs": newer}
    flash = lzma.decompress((kept.KEPT / "1.0.0.img.xz").read_bytes())
    board = make_board(flash=flash, files=files, password=kept.PASSWORD)
    board.control("volts 1 5")
    board.wait_until(lambda: board.state()["relays"][0])
    assert 26 in board.state()["pins_high"]
    assert outputs_file(board) == b"27 23 12"
