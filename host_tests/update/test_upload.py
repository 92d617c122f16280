"""Uploads that must be refused, each by name, with no restart and nothing lost."""

import gzip
import json
import random
import socket
import struct

import pytest

from host_tests.support.board import shipped_bundle
from host_tests.update import runtime_images
from host_tests.update.devices import (
    begin_upload,
    client,
    confirmed,
    reply_to,
    two_slots,
    upload,
    wait_for,
)
from host_tests.update.runtime_images import app_image, full_image
from host_tests.update.sources import quick
from vacgauge import bundle, image
from vacgauge.http import Device, Refused

SMALL = {"loader.mpy": b"x" * 700, "web/a.gz": b"y" * 3000}


def small(**changed_constants):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in changed_constants.items():
            patch.setattr(bundle, name, value)
        return bundle.pack(SMALL, "2")


def named(name):
    return bundle.pack({**SMALL, name: b"z"}, "2")


def flipped(content, offset, bit=0):
    changed = bytearray(content)
    changed[offset] ^= 1 << bit
    return bytes(changed)


def renamed_behind_the_manifest():
    manifest = bundle.unpack(small())["manifest.json"]
    return bundle.archive({"manifest.json": manifest, "../main.py": SMALL["loader.mpy"]})


@pytest.fixture
def board(make_board):
    return make_board(flash=two_slots(shipped_bundle(), quick("0.9"), {"slot": "a"}))


@pytest.fixture(scope="module")
def shared_board(make_module_board):
    return make_module_board(flash=two_slots(shipped_bundle(), quick("0.9"), {"slot": "a"}))


REFUSED_AT_ONCE = {
    "empty": (lambda: b"", "empty.*wanted is a bundle"),
    "one byte": (lambda: b"x", "not firmware.*wanted is a bundle"),
    "text": (lambda: b"Dear diary\n" * 500, "not firmware.*wanted is a bundle.*app-bin"),
    "compressed": (lambda: gzip.compress(small()), "unpack it first"),
    "another tar": (lambda: bundle.archive(SMALL), "not a vacgauge bundle"),
    "another manifest": (lambda: bundle.archive({"manifest.json": b"[1]"}), "not that of a vacg"),
    "another product": (lambda: small(PRODUCT="toaster"), "another product"),
    "newer format": (lambda: small(FORMAT=2), "newer format"),
    "newer bytecode": (lambda: small(MPY_VERSION=7), r"\.mpy version 7.*runs 6"),
    "one byte short": (lambda: small()[:-1], "truncated: 10239 bytes instead of 10240"),
    "half": (lambda: shipped_bundle()[:100_000], "truncated"),
    "cut in the manifest": (lambda: small()[:600], "truncated"),
    "cut in the first header": (lambda: small()[:300], "truncated"),
    "one byte more": (lambda: small() + b"\0", "too long"),
    "oversized": (lambda: small() + bytes(2 << 20), "too large"),
    "too big for the slot": (lambda: bundle.pack({"a": bytes(700_000)}, "2"), "not enough room"),
    "version changed": (lambda: small().replace(b'"version":"2"', b'"version":"3"'), "damaged"),
    "parent folder": (lambda: named("../main.py"), r"outside its slot: '\.\./main.py'"),
    "hidden parent folder": (lambda: named("web/../../data/settings"), "outside its slot"),
    "absolute name": (lambda: bundle.pack({"/main.py": b"z"}, "2"), "outside its slot"),
    "deep folders": (lambda: named("a/" * 40 + "b"), "more than 4 deep"),
    "many files": (lambda: bundle.pack({str(n): b"" for n in range(200)}, "2"), "too many files"),
    "second manifest": (lambda: named("manifest.json/x"), "second manifest"),
    "full flash image": (full_image, "full flash image.*app-bin.*ESP32_GENERIC-OTA"),
    "merged flash image": (lambda: b"\xff" * 4096 + full_image(), "full flash image"),
    "image for a C3": (lambda: app_image(chip=runtime_images.ESP32_C3), "another chip.*-OTA"),
    "image for an S3": (lambda: app_image(chip=runtime_images.ESP32_S3), "another chip"),
    "other firmware": (lambda: app_image(banner=b"Toaster"), "not MicroPython"),
    "image one byte short": (lambda: app_image(11_000)[:-1], "truncated"),
    "half an image": (lambda: app_image()[:640], "truncated"),
    "image with a flipped bit": (lambda: flipped(app_image(), 5000), "damaged"),
}


@pytest.mark.parametrize("case", REFUSED_AT_ONCE)
def test_a_wrong_file_is_refused_by_name_and_the_previous_version_stays(shared_board, case):
    make, cause = REFUSED_AT_ONCE[case]
    before = client(shared_board).get("/api/update")
    with pytest.raises(Refused, match=cause) as refusal:
        upload(shared_board, make())
    assert 400 <= refusal.value.status < 500
    assert client(shared_board).get("/api/update") == before
    assert before["previous"]["version"] == "0.9"
    assert shared_board.state()["boots"] == 1


def test_every_change_needs_the_password(shared_board):
    for path in ("/api/update", "/api/update/check", "/api/update/rollback"):
        with pytest.raises(Refused) as refusal:
            Device(shared_board.url).upload("POST", path, small())
        assert refusal.value.status == 401


@pytest.mark.parametrize(
    ("size", "cause"), [(0, "empty"), (2 << 20, "too large"), (-1, "size must"), ("9", "size must")]
)
def test_the_check_refuses_a_size_before_the_file_is_sent(shared_board, size, cause):
    with pytest.raises(Refused, match=cause):
        client(shared_board).send("POST", "/api/update/check", {"size": size})


def test_a_flipped_bit_is_refused_wherever_it_is_and_the_retry_needs_no_restart(board):
    content = small()
    seeded = random.Random(4)
    # One in each record that is in use, and so in every header, file and gap.
    offsets = [start + seeded.randrange(512) for start in range(0, 7168, 512)]
    for offset in [0, 148, 155, 257, *offsets, *seeded.sample(range(512, 900), 6), -1]:
        with pytest.raises(Refused, match=r"damaged|another product|outside|not (a |firmware)"):
            upload(board, flipped(content, offset, seeded.randrange(8)))
    with pytest.raises(Refused, match=r"damaged in archive\.bin"):
        upload(board, flipped(quick("2"), 60_000))
    with pytest.raises(Refused, match="outside its slot"):
        upload(board, renamed_behind_the_manifest())

    assert client(board).get("/api/update")["previous"] is None
    assert board.state()["boots"] == 1
    with image.mounted(board.flash) as files:
        assert files.listdir("/") == ["data", "main.py", "slot_a", "slot_b"]
        assert files.listdir("/slot_b") == []
        assert image.read(files, "/main.py") == image.launcher()
    upload(board, quick("2"))
    confirmed(board, "2")


def is_free(board):
    try:
        return client(board).send("POST", "/api/update/check", {"size": 1}) == {}
    except Refused as refusal:
        assert "another upload is in progress" in str(refusal)
        return False


def stalled_upload(board, content):
    connection = begin_upload(board, content, len(content) * 3 // 10)
    board.wait_until(lambda: not is_free(board))
    return connection


@pytest.mark.parametrize("make", [lambda: quick("2"), app_image], ids=["bundle", "runtime"])
def test_an_upload_that_is_closed_or_reset_can_be_sent_again(board, make):
    content = make()
    closed = stalled_upload(board, content)
    closed.shutdown(socket.SHUT_WR)
    status, reply = reply_to(closed)
    assert status == 400
    assert f"interrupted after {len(content) * 3 // 10} of {len(content)} bytes" in reply["error"]

    with stalled_upload(board, content) as reset:
        reset.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    board.wait_until(lambda: is_free(board))

    assert board.state()["boots"] == 1
    assert upload(board, content)["kind"]
    board.wait_for_boot(2)


def test_an_upload_that_falls_silent_can_be_sent_again(board):
    with stalled_upload(board, quick("2")):
        # The server counts silence in steps of 0.1 s.
        board.wait_until(lambda: [board.control("skip 0.1") for _ in range(20)] and is_free(board))
        assert board.state()["boots"] == 1
        upload(board, quick("2"))
    confirmed(board, "2")


def test_of_two_uploads_at_once_the_second_is_refused_and_the_first_completes(board):
    content = quick("2")
    first = begin_upload(board, content, 50_000)
    board.wait_until(lambda: not is_free(board))
    with pytest.raises(Refused, match="another upload is in progress"):
        upload(board, quick("0.9"))
    with pytest.raises(Refused, match="another upload is in progress"):
        client(board).send("POST", "/api/update/rollback")
    first.sendall(content[50_000:])
    assert reply_to(first)[0] == 200
    confirmed(board, "2")


def test_a_bundle_that_understates_its_size_cannot_leave_the_flash_full(board, monkeypatch):
    monkeypatch.setattr(bundle, "_flash_size", lambda *_: 0)
    with pytest.raises(Refused, match="it is full"):
        upload(board, bundle.pack({"a": bytes(900_000)}, "2"))
    client(board).send("PATCH", "/api/config", {"modbus.id": 5})
    with image.mounted(board.flash) as files:
        assert files.listdir("/slot_b") == []
        assert json.loads(image.read(files, "/data/boot")) == {"slot": "a", "interrupted": True}


def test_a_build_without_ota_names_the_build_that_takes_runtime_images(make_board):
    board = make_board(ota=False)
    with pytest.raises(Refused, match=r"wanted is a bundle.*Only the ESP32_GENERIC-OTA build"):
        upload(board, app_image())
    upload(board, quick("2"))
    state = wait_for(board, lambda state: state["slot"] == "b" and not state["trial"])
    assert state["runtime"]["ota"] is False
