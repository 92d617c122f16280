"""Each board's chip, and the time that its flash and its buses take."""

import pytest

CLASSIC = [*range(6), *range(12, 24), 25, 26, 27, *range(32, 40)]
WROVER = [pin for pin in CLASSIC if pin not in (16, 17)]
MEGABYTE = 1024 * 1024
DESCRIBE = """
import esp32, machine, network, os, sys
def pins(use):
    found = []
    for number in range(50):
        try:
            use(number)
            found.append(number)
        except (ValueError, OSError):
            pass
    return found
def free():
    return sum(region[1] for region in esp32.idf_heap_info(esp32.HEAP_DATA))
at_start = free()
network.WLAN(network.STA_IF).active(True)
report({
    "build": sys.implementation._build,
    "pins": pins(machine.Pin),
    "adc": pins(lambda number: machine.ADC(number).read_uv()),
    "free": [at_start, free()],
    "files": os.statvfs("/")[2] * 4,
})
"""


@pytest.mark.parametrize(
    ("options", "build", "pins", "ram"),
    [
        ({}, "ESP32_GENERIC-OTA", CLASSIC, 140_000),
        ({"board": "diy-wrover"}, "ESP32_GENERIC-SPIRAM", WROVER, 4 * MEGABYTE),
        ({"board": "diy-wrover", "psram": False}, "ESP32_GENERIC-SPIRAM", WROVER, 140_000),
        ({"board": "diy-s3"}, "ESP32_GENERIC_S3", [*range(22), *range(33, 49)], 267_000),
        (
            {"board": "kincony-co16"},
            "ESP32_GENERIC_S3-SPIRAM_OCT",
            [*range(22), *range(38, 49)],
            8 * MEGABYTE,
        ),
    ],
)
def test_each_chip_has_its_own_name_pins_and_ram(make_board, options, build, pins, ram):
    (chip,) = make_board(script=DESCRIBE, **options).reports()
    assert (chip["build"], chip["pins"]) == (build, pins)
    assert chip["adc"] == list(range(1, 11) if "S3" in build else range(32, 40))
    assert chip["files"] == (960 if "OTA" in build else 2048)
    assert chip["free"][0] == pytest.approx(ram, rel=0.05)
    assert 30_000 < chip["free"][1] < chip["free"][0] - 50_000


COSTS = """
import esp32, gc, time
from machine import I2C, Timer
i2c = I2C(0, scl=22, sda=21, freq=100_000)
spare = esp32.Partition("ota_1")
with open("file", "wb") as file:
    file.write(bytes(20_000))
ticks = []
def timed(work):
    "Microseconds that it took, and the longest time without a callback."
    ticks[:] = [time.ticks_us()]
    Timer(1).init(period=1, callback=lambda _: ticks.append(time.ticks_us()))
    work()
    ticks.append(time.ticks_us())
    Timer(1).deinit()
    gaps = [time.ticks_diff(later, earlier) for earlier, later in zip(ticks, ticks[1:])]
    return sum(gaps), max(gaps)
def allocated(work):
    gc.collect()
    before = gc.mem_alloc()
    work()
    return gc.mem_alloc() - before
"""


def test_flash_and_i2c_are_counted_take_their_time_and_keep_callbacks_out(prompt):
    board = prompt(COSTS, wrap_ms=100_000)
    board.board.control("chip-time on")
    for work, counter, least_count, least_us in [
        ("open('file', 'rb').read(20_000)", "flash_reads", 5, 2000),
        ("spare.writeblocks(0, bytes(4096), 0)", "flash_programs", 1, 10_000),
        ("i2c.writeto(0x48, bytes(200))", "i2c_transfers", 1, 200 * 90),
    ]:
        before = board.board.state()[counter]
        _, longest_gap_us = board.value(f"timed(lambda: {work})")
        assert longest_gap_us >= least_us - 300, work
        assert board.board.state()[counter] >= before + least_count


def test_with_the_time_switched_off_transfers_are_still_counted(prompt):
    board = prompt(COSTS, max_stall_ms=1)
    took_us, _ = board.value("timed(lambda: i2c.writeto(0x48, bytes(4000)))")
    assert took_us < 4000 * 90 / 4
    assert board.board.state()["i2c_transfers"] == 1


@pytest.mark.parametrize(("version", "joins"), [((1, 29, 0), True), ((1, 27, 0), False)])
def test_i2c_joins_two_buffers_on_the_heap_from_1_29(prompt, version, joins):
    board = prompt(COSTS + "data = bytes(500)", version=version)
    assert board.value("allocated(lambda: i2c.writeto(0x48, data))") == 0
    assert (board.value("allocated(lambda: i2c.writeto_mem(0x48, 0, data))") > 500) == joins
