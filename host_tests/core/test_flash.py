"""The block device under the file system: callbacks, Ctrl-C, and what other readers find."""

import textwrap

import serial

from host_tests.bus.frames import write
from host_tests.support import micropython
from vacgauge import image

# Like the chip's, this partition has no jump at which a callback could run.
PRELUDE = """
import json, micropython, os, sys, vfs

cells, steps = bytearray(b"\\xff" * 32 * 4096), []

class bdev:
    after = staticmethod(id)

    def readblocks(block, buffer, offset=0):
        at = block * 4096 + offset
        buffer[:] = cells[at : at + len(buffer)]
        bdev.after("read")

    def writeblocks(block, buffer, offset=0):
        at = block * 4096 + offset
        cells[at : at + len(buffer)] = buffer

    def ioctl(command, block):
        size = 4096 * (command == 6)
        cells[block * 4096 : block * 4096 + size] = b"\\xff" * size
        return {4: 32, 5: 4096}.get(command, 0)

sys.modules["flashbdev"] = type("", (), {"bdev": bdev})
from app import flash

def mount_as_at_boot():
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(bdev), "/")

def save(name, content, mode="wb"):
    with open("/" + name, mode) as file:
        file.write(content)

def load(name):
    with open("/" + name, "rb") as file:
        return file.read()

vfs.VfsLfs2.mkfs(bdev)
mount_as_at_boot()
flash.remount()
"""


def run(script):
    return micropython.run(PRELUDE + textwrap.dedent(script))


def test_a_callback_waits_for_no_more_than_one_read_even_in_a_compaction():
    steps = run("""
        flash.sleep_ms = id
        bdev.after = lambda step: (steps.append(step), micropython.schedule(steps.append, "ran"))
        for count in range(150):
            save("settings", bytes([count]) * 1500)
        print(json.dumps(steps))
    """)
    assert len(steps) > 2000 and steps == ["read", "ran"] * (len(steps) // 2)


def test_both_heads_are_measured_after_each_erase():
    pauses = run("""
        flash.sleep_ms = steps.append
        save("table", bytes(10_000))
        print(json.dumps(steps))
    """)
    assert pauses == [10, 10, 10]


def test_files_of_every_small_size_pass_between_it_and_the_mount_of_launcher_and_older_releases():
    """Its larger cache makes littlefs keep longer files inside their folder's block."""
    wrong = run("""
        flash.sleep_ms, wrong, mounts = id, [], (flash.remount, mount_as_at_boot)
        for size in range(100, 300):
            content = os.urandom(size)
            for first, second in (mounts, reversed(mounts)):
                first()
                save("kept", content)
                save("grown", content)
                second()
                save("grown", b"more", "ab")
                for _ in range(5):
                    save("other", content[:100])
                for mount in (second, first):
                    mount()
                    if (load("kept"), load("grown")) != (content, content + b"more"):
                        wrong.append(size)
        print(json.dumps([size, wrong]))
    """)
    assert wrong == [299, []]


def test_ctrl_c_during_a_save_stops_the_firmware_once_the_save_is_whole(make_board):
    board = make_board({"ch1.high": 5}, erase_ms=500)
    with serial.Serial(str(board.console), timeout=20) as console:
        erases = board.state()["flash_erases"]
        board.serial().write(write(3010, 100))
        board.wait_until(lambda: board.state()["flash_erases"] > erases)
        console.write(b"\x03")
        assert console.read_until(b">>> ").endswith(b">>> ")
    board.stop()
    assert image.read_settings(board.flash)["ch1.high"] == 100


def test_the_host_reads_an_event_log_that_lies_inside_its_folders_block(make_board):
    board = make_board()
    board.stop()
    with image.mounted(board.flash) as files:
        log = image.read(files, "/data/events")
    assert 128 < len(log) <= 256 and log.endswith(b" power on\n")
