"""Flash rules, power cuts and the bootloader."""

import pytest

from vacgauge import image
from vacgauge.sim.bootloader import make_image

PARTITIONS = """
from esp32 import Partition
running = Partition(Partition.RUNNING)
"""
SPARE = PARTITIONS + "spare = running.get_next_update()\n"


def install(image_bytes):
    return SPARE + f"spare.writeblocks(0, {image_bytes.ljust(4096, bytes([255]))!r})\n"


def test_programming_only_clears_bits_and_erasing_sets_them(prompt):
    board = prompt(SPARE + "cell = bytearray(1)")
    read = "(spare.readblocks(0, cell, 5), cell[0])[1]"
    board.run(r"spare.writeblocks(0, b'\x0f', 5); spare.writeblocks(0, b'\x3c', 5)")
    assert board.value(read) == 0x0C
    board.run("spare.ioctl(6, 0)")
    assert board.value(read) == 0xFF
    assert "-260" in board.value("spare.writeblocks(0, bytes(100))")
    assert "-260" in board.value("spare.writeblocks(383, bytes(8192))")


def test_a_cut_leaves_half_of_the_operation_that_it_strikes(make_board):
    board = make_board(
        script=SPARE
        + """
import time
while spare.readblocks(0, cell := bytearray(1)) or cell[0] == 0xFF:
    import machine
    if not machine.Pin(14, machine.Pin.IN, machine.Pin.PULL_UP)():
        spare.writeblocks(0, bytes(4096))
    time.sleep_ms(5)
"""
    )
    board.control("cut-after 2")
    board.control("button 100")
    board.wait_for_boot(2)
    assert (board.folder / "ota_1.bin").read_bytes() == bytes(2048) + b"\xff" * 2048
    state = board.state()
    assert (state["flash_writes"], state["cut_after"], state["reset_cause"]) == (2, 0, 1)


def test_a_renamed_file_is_whole_after_a_cut_at_each_flash_operation(make_board):
    script = """
        import os
        with open("/value") as file:
            text = file.read()
        report([text[0], len(text), len(set(text))])
        if text[0] == "a":
            with open("/new", "w") as file:
                file.write("b" * 600)
            os.rename("/new", "/value")
            report("saved")
    """
    board = make_board(script=script, files={"/value": b"a" * 600}, wait=False)
    board.control("power off")
    with image.mounted(board.flash) as files:
        image.write(files, "/value", b"a" * 600)
    pristine = board.flash.read_bytes()
    for operation in range(1, 100):
        board.control("power off")
        board.flash.write_bytes(pristine)
        board.control(f"cut-after {operation}")
        board.control("power on")
        board.wait_until(lambda: board.state()["at_prompt"])
        if board.state()["cut_after"]:
            break
    assert 5 < operation < 99
    found = [report for report in board.reports() if report != "saved"]
    assert len(found) >= 2 * operation - 1
    assert all(report in (["a", 600, 1], ["b", 600, 1]) for report in found)


def test_a_runtime_that_is_not_marked_valid_is_rolled_back(prompt):
    board = prompt(install(make_image(b"new")) + "spare.set_boot()").board
    for running, state in [("ota_1", "pending"), ("ota_0", "valid"), ("ota_0", "valid")]:
        board.control("power-cycle")
        assert board.state()["runtime"] == {"running": running, "boot": running, "state": state}


def test_a_runtime_that_is_marked_valid_stays(prompt):
    first = prompt(install(make_image(b"new")) + "spare.set_boot()")
    first.close()
    board = first.board
    board.control("power-cycle")
    prompt(PARTITIONS + "Partition.mark_app_valid_cancel_rollback()", board).close()
    board.stop()
    assert board.start().state()["runtime"]["running"] == "ota_1"


@pytest.mark.parametrize("damaged_byte", [0, 12, 100, -1])
def test_a_damaged_runtime_image_cannot_be_chosen(prompt, damaged_byte):
    damaged = bytearray(make_image(b"new"))
    damaged[damaged_byte] ^= 1
    assert "-5379" in prompt(install(bytes(damaged))).value("spare.set_boot()")


def test_the_plain_build_has_one_app_partition_and_a_larger_file_system(prompt):
    board = prompt(PARTITIONS, ota=False)
    assert board.value("running.info()") == (0, 0, 0x10000, 0x1F0000, "factory", False)
    assert board.value("Partition('vfs').info()[2:4]") == (0x200000, 0x200000)
    assert "ENOENT" in board.value("running.get_next_update()")
    assert "-261" in board.value("Partition.mark_app_valid_cancel_rollback()")


def test_erased_flash_is_formatted_and_damaged_flash_is_left_alone(make_board):
    make_board(flash=b"\xff" * image.OTA_SIZE).wait_for_log("Performing initial setup")
    board = make_board(flash=bytes(image.OTA_SIZE))
    board.wait_for_log("appears to be corrupted")
    assert board.flash.read_bytes() == bytes(image.OTA_SIZE)
