"""Chambers, heads and converters."""

import math
import statistics

import pytest

from host_tests.support.board import Board
from vacgauge import image
from vacgauge.sim.chamber import PUMPS

ADS1115 = """
import time
from machine import ADC, I2C, Pin
i2c = I2C(0, scl=Pin(22), sda=Pin(21), timeout=20_000)
def register(number):
    return int.from_bytes(i2c.readfrom_mem(0x48, number, 2), "big")
def start(config):
    i2c.writeto_mem(0x48, 1, config.to_bytes(2, "big"))
def convert(config):
    start(config)
    time.sleep_us(1400)
    return (register(0) ^ 0x8000) - 0x8000
"""
A1_AT_4096_MV = 0xD3E3


def counts(head_volts, full_scale=4.096, divider=4.3):
    return round(head_volts / divider / full_scale * 32768)


def test_the_ads1115_follows_its_multiplexer_and_gain_bits(prompt):
    board = prompt(ADS1115)
    assert board.value("(i2c.scan(), register(1), register(2))") == ([0x48], 0x8583, 0x8000)
    board.board.control("volts 1 5.5")
    board.board.control("volts 2 1")
    expected = {
        A1_AT_4096_MV: counts(5.5),
        0xC3E3: 0,  # A0, the signal ground
        0x83E3: -counts(5.5),  # A0 - A1
        0xB5E3: -counts(1, 2.048),  # A2 - A3
        0xFBE3: counts(1, 0.256),
        0xD7E3: 32767,  # over the full scale
    }
    assert {config: board.value(f"convert({config})") for config in expected} == expected


def test_the_result_register_keeps_its_old_value_until_the_conversion_ends(prompt):
    board = prompt(ADS1115, max_stall_ms=1)
    board.board.control("volts 1 5.5")
    busy = board.value("(start(0xD303), register(1) >> 15, register(0))[1:]")  # 8 a second
    done = board.value("(time.sleep_ms(140), register(1) >> 15, register(0))[1:]")
    assert (busy, done) == ((0, 0), (1, counts(5.5)))


def test_the_converter_can_be_removed_jammed_frozen_and_restored(prompt):
    board = prompt(ADS1115)
    board.run("start(0x43E3)")
    for state, outcome in [
        ("stuck", "OSError: 116"),
        ("removed", "OSError: [Errno 19] ENODEV"),
        ("ok", 0x8583),
    ]:
        board.board.control(f"converter {state}")
        assert board.value("register(1)") == outcome
    board.board.control("converter frozen")
    assert board.value(f"(convert({A1_AT_4096_MV}), register(1) >> 15)") == (0, 0)


def test_heads_dividers_and_address_are_those_of_the_saved_settings(prompt):
    settings = {"ch1.gauge": "pkr251", "ch1.divider": 5, "ads1115.address": 0x49}
    board = prompt(ADS1115.replace("0x48", "0x49"), settings=settings)
    board.board.control("pressure 1 1e-5")
    assert board.value(f"convert({A1_AT_4096_MV})") == counts(6.8 - 5 * 0.6, divider=5)
    assert board.value("i2c.scan()") == [0x49]


def test_an_unplugged_input_decays_with_a_time_constant_of_10_ms(make_board):
    board = make_board(
        max_stall_ms=0.5,
        script="""
        import time
        from machine import ADC
        adc = ADC(36)
        full = adc.read_uv()
        report("waiting")
        samples = []
        while not samples or samples[-1][1] > 200_000:
            before, level, after = time.ticks_us(), adc.read_uv(), time.ticks_us()
            if level < full:
                samples.append((before, level, after))
            time.sleep_us(300)
        report(samples)
        """,
        wrap_ms=100_000,
    )
    board.reports()
    board.control("unplug 1")
    first, *_, last = (s for s in board.reports(2)[1] if s[1] > 142_000)
    decay_us = 10_000 * math.log(first[1] / last[1])
    assert last[0] - first[2] - 150 <= decay_us <= last[2] - first[0] + 150


def test_a_dead_head_reads_as_the_floor_of_adc1(prompt):
    board = prompt(ADS1115)
    board.board.control("volts 2 0")
    assert board.value("(ADC(36).read_uv(), ADC(39).read_uv())") == (1_977_000, 142_000)


def test_signals_are_free_of_noise_until_some_is_added(prompt):
    board = prompt(ADS1115)
    readings = "[ADC(36).read_uv() for _ in range(2000)]"
    assert len(set(board.value(readings))) == 1
    board.board.control("noise 1 0.1")
    head_volts = [microvolts * 4.3e-6 for microvolts in board.value(readings)]
    assert statistics.stdev(head_volts) == pytest.approx(0.1, rel=0.1)
    assert statistics.mean(head_volts) == pytest.approx(8.5, abs=0.01)


def test_a_closed_chamber_rises_by_its_leak_over_its_volume(make_board):
    board = make_board(blank=True)
    for line in ("pressure 1 0.01", "leak 1 0.002 20", "valve 1 closed"):
        board.control(line)
    before = board.state()
    board.control("skip 1000")
    after = board.state()
    seconds = 1000 + (after["us"] - before["us"]) / 1e6
    assert after["mbar"][0] - before["mbar"][0] == pytest.approx(1e-4 * seconds, rel=1e-3)
    board.control("valve 1 open")
    assert board.state()["mbar"] == [0.01, 1000]


@pytest.mark.parametrize("pump", PUMPS)
def test_a_pump_down_is_fast_then_slow_and_repeats_after_a_venting(pump):
    decades = [math.log10(pump.pressure(second)) for second in range(51)]
    falls = [a - b for a, b in zip(decades, decades[1:])]
    assert decades[0] == 3
    assert decades[-1] < -1.5
    assert min(falls) > 0
    assert falls[2] > 10 * falls[40]
    assert pump.pressure(59.9) == pytest.approx(1000, rel=1e-3)
    assert pump.pressure(67) == pytest.approx(pump.pressure(7))


def test_the_button_is_held_for_as_long_as_asked(prompt):
    board = prompt("from machine import Pin; button = Pin(14, Pin.IN, Pin.PULL_UP)")
    board.board.control("button 100")
    assert board.value("button()") == 0
    board.board.control("skip 100")
    assert board.value("button()") == 1


def test_a_head_follows_a_save_without_any_control_line(prompt, tmp_path):
    other = Board(tmp_path, {"ch1.divider": 8.6}, blank=True)
    with image.mounted(other.flash) as files:
        saved = {name: image.read(files, f"/data/{name}") for name in files.listdir("/data")}
    board = prompt(ADS1115)
    assert board.value("ADC(36).read_uv()") == 1_977_000
    board.run(f"""
import os
os.mkdir("data")
for name, content in {saved}.items():
    with open("data/" + name, "wb") as file:
        file.write(content)
""")
    board.board.wait_until(lambda: board.value("ADC(36).read_uv()") == 988_000)
