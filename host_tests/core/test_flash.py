"""The block device under the file system: callbacks and Ctrl-C."""

import textwrap

import serial

from host_tests.bus.frames import write
from host_tests.support import micropython
from vacgauge import image

# Like the chip's, this partition has no jump at which a callback could run.
PRELUDE = """
import json, micropython, sys, vfs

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

def save(name, content):
    with open("/" + name, "wb") as file:
        file.write(content)

vfs.VfsLfs2.mkfs(bdev)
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


def test_neighbouring_pieces_share_a_read_until_the_flash_is_written_or_erased():
    seen = run("""
        flash.sleep_ms, seen, piece = id, [], bytearray(32)
        bdev.after = steps.append
        cells[9 * 4096 : 9 * 4096 + 128] = bytes(range(128))

        def look(block, *offsets):
            for offset in offsets:
                flash._read(block, piece, offset)
                seen.append([piece[1], len(steps)])

        look(9, 64, 96, 0, 32, 128)
        flash._write(9, bytes(32), 160)
        look(9, 160)
        look(10, 160)
        look(9, 160)
        flash._control(6, 9)
        look(9, 160)
        print(json.dumps(seen))
    """)
    assert seen[:5] == [[65, 1], [97, 1], [1, 1], [33, 1], [255, 2]]
    assert seen[5:] == [[0, 3], [255, 4], [0, 5], [255, 6]]


def test_a_failed_read_leaves_no_piece_behind():
    first = run("""
        piece = bytearray(32)
        cells[9 * 4096] = 7
        flash._read(9, piece, 0)
        bdev.after = lambda _: 1 // 0
        try:
            flash._read(10, piece, 0)
        except ZeroDivisionError:
            bdev.after = id
            flash._read(9, piece, 0)
            print(piece[0])
    """)
    assert first == 7


def test_reading_pieces_allocates_nothing():
    last = run("""
        def read_all(piece=bytearray(32)):
            micropython.heap_lock()
            for offset in (0, 32, 64, 96):
                flash._read(9, piece, offset)
            micropython.heap_unlock()
            return piece[31]

        cells[9 * 4096 + 127] = 7
        flash._read(9, bytearray(32), 0)  # The partition here does allocate.
        print(read_all())
    """)
    assert last == 7


def test_both_heads_are_measured_after_each_erase():
    pauses = run("""
        flash.sleep_ms = steps.append
        save("table", bytes(10_000))
        print(json.dumps(steps))
    """)
    assert pauses == [10, 10, 10]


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
