"""The bought boards' wiring, and the parts on their buses, driven as their data sheets say."""

import struct
import zlib

import pytest

from vacgauge.errors import UserError

BLACK, WHITE, RED = b"\0\0\0", b"\xff\xff\xff", b"\xff\0\0"


def on_bus(prompt, name, sda, scl, **options):
    source = f"""
import machine, time
from machine import ADC, I2C, SPI, Pin
i2c = I2C(0, sda={sda}, scl={scl}, timeout=20_000)
def volts(address, pin):
    i2c.writeto(address, bytes([1, 0xC3 | pin << 4, 0xE3]))
    time.sleep_ms(2)
    return int.from_bytes(i2c.readfrom_mem(address, 0, 2), "big") * 125e-6
"""
    return prompt(source, board=name, **options)


def closed(board):
    return [name for name, is_closed in board.board.state()["outputs"].items() if is_closed]


def screen(board, tmp_path):
    """The picture's size, and the colour of each dot that is not black."""
    board.board.control(f"screen {tmp_path / 'screen.png'}")
    png = (tmp_path / "screen.png").read_bytes()
    width, height = struct.unpack_from(">II", png, 16)
    rows = zlib.decompress(png[png.index(b"IDAT") + 4 : -16])
    places = ((x, y, y * (3 * width + 1) + 1 + 3 * x) for y in range(height) for x in range(width))
    return (width, height), {
        (x, y): rows[at : at + 3] for x, y, at in places if rows[at : at + 3] != BLACK
    }


@pytest.mark.parametrize(
    ("name", "pins", "addresses", "inputs", "divider"),
    [
        ("kincony-co16", (8, 18), "22 24 48 49 4a 4b 50 68", (0, 1), 5.167),
        ("norvi-ae04-v", (16, 17), "3c 48 49 68", (0, 1), 3.2),
        ("homemaster-miniplc", (32, 33), "38 39 3c 48 51 60", (3, 2), 3),
    ],
)
def test_a_bought_board_has_its_published_parts(prompt, name, pins, addresses, inputs, divider):
    board = on_bus(prompt, name, *pins)
    assert bytes(board.value("i2c.scan()")).hex(" ") == addresses
    board.board.control("volts 1 7")
    board.board.control("volts 2 2")
    read = [board.value(f"volts(0x48, {pin})") * divider for pin in inputs]
    assert read == pytest.approx([7, 2], abs=0.001)
    assert board.value("I2C(1, sda=21, scl=4).scan()") == []


def test_an_expander_keeps_its_outputs_until_the_power_fails(prompt):
    board = on_bus(prompt, "kincony-co16", 8, 18)
    assert closed(board) == []
    assert board.value("i2c.writeto(0x22, b'\\xee\\x7f')") == 2
    assert closed(board) == ["relay1", "enable1"]
    assert board.board.state()["terminals"][15]
    board.start("machine.reset()")
    board.board.wait_for_boot(2)
    assert closed(board) == ["relay1", "enable1"]
    board.board.control("power off")
    board.board.control("power on")
    assert closed(board) == []


def test_a_part_can_fall_silent_or_hold_the_bus_with_its_relay_closed(prompt):
    board = on_bus(prompt, "homemaster-miniplc", 32, 33)
    board.run("i2c.writeto(0x39, b'\\xfb')")
    for condition, release, converter in [
        ("silent", "OSError: [Errno 19] ENODEV", 0),
        ("stuck", "OSError: 116", "OSError: 116"),
        ("frozen", 1, 0),
    ]:
        board.board.control(f"expander {condition} 0x39")
        assert board.value("i2c.writeto(0x39, b'\\xff')") == release
        assert board.value("i2c.writeto(0x48, b'')") == converter
        assert closed(board) == ["relay1"]
    board.board.control("expander removed 0x39")
    assert closed(board) == []
    with pytest.raises(UserError, match="there is no expander at 0x20"):
        board.board.control("expander silent 0x20")

    board.board.control("i2c hung")
    assert board.value("i2c.writeto(0x48, b'')") == "OSError: 116"
    board.run("scl = Pin(33, Pin.OPEN_DRAIN)\nfor _ in range(9): scl(0); scl(1)")
    assert board.value("I2C(0, sda=32, scl=33).writeto(0x48, b'')") == 0


def test_the_miniplc_has_keys_a_dac_and_an_sh1106_that_is_upside_down(prompt, tmp_path):
    board = on_bus(prompt, "homemaster-miniplc", 32, 33)
    board.board.control("button 100 3")
    assert board.value("i2c.readfrom(0x38, 1)") == b"\xfb"
    board.run("i2c.writeto(0x60, b'\\x04\\x00')")
    assert board.board.state()["analog_volts"] == [2.5]
    board.board.control("dac removed")
    assert board.board.state()["analog_volts"] == [0]
    assert screen(board, tmp_path) == ((128, 64), {})
    board.run("""
for page in range(8):
    i2c.writeto(0x3C, bytes([0, 0xB0 + page, 2, 0x10]))
    i2c.writevto(0x3C, (b"\\x40", bytes([page == 1]), bytes(127)))
i2c.writeto(0x3C, b"\\x00\\xa0\\xc0\\xaf")
""")
    assert screen(board, tmp_path)[1] == {(0, 8): WHITE}


def test_the_norvi_has_a_key_ladder_transistors_and_an_ssd1306(prompt, tmp_path):
    board = on_bus(prompt, "norvi-ae04-v", 16, 17)
    board.board.control("button 100 2")
    assert board.value("ADC(32).read_uv()") == 2_000_000
    board.run("Pin(27, Pin.OUT, value=1)")
    assert closed(board) == ["relay2"]
    board.run("""
for code in b"\\x20\\x00\\xa1\\xc8\\xaf\\x21\\x00\\x7f\\x22\\x00\\x07":
    i2c.writeto(0x3C, bytes([0x80, code]))
i2c.writeto(0x3C, b"\\x40" + bytes(128 + 5) + b"\\x04" + bytes(1024 - 134))
""")
    assert screen(board, tmp_path)[1] == {}, "its charge pump is still off"
    board.run("i2c.writeto(0x3C, b'\\x00\\x8d\\x14')")
    assert screen(board, tmp_path)[1] == {(5, 10): WHITE}


def test_the_co16s_st7789_shows_what_was_sent_while_other_selects_are_held(prompt, tmp_path):
    board = on_bus(prompt, "kincony-co16", 8, 18)
    board.run("""
spi = SPI(1, 40_000_000, sck=11, mosi=10, miso=None)
cs, dc, reset, light = (Pin(number, Pin.OUT, value=1) for number in (4, 0, 5, 40))
def send(code, data=b""):
    cs(0); dc(0); spi.write(bytes([code])); dc(1); spi.write(data); cs(1)
def draw(orientation=0x68):
    send(0x11); send(0x3A, b"\\x55"); send(0x36, bytes([orientation])); send(0x21); send(0x29)
    send(0x2A, b"\\0\\0\\x01\\x3f"); send(0x2B, b"\\0\\0\\0\\xef"); send(0x2C, bytes(153_600))
    send(0x2A, b"\\x01\\x2c\\x01\\x2d"); send(0x2B, b"\\0\\7\\0\\7")
    send(0x2C, b"\\xf8\\0\\xff\\xff")
draw()
""")
    assert screen(board, tmp_path) == ((320, 240), {})
    assert board.board.state()["pins_not_held"] == [9, 13, 14]
    board.run("for number in (9, 13, 14): Pin(number, Pin.OUT, value=1)\ndraw()")
    assert screen(board, tmp_path)[1] == {(300, 7): RED, (301, 7): WHITE}
    board.run("draw(0xA8)")
    assert screen(board, tmp_path)[1] == {(19, 232): RED, (18, 232): WHITE}


def test_a_hand_built_board_is_wired_as_its_settings_say(prompt, tmp_path):
    wired_as = {
        "pins.relay3": 25,
        "pins.relay4": "!26",
        "pins.healthy": "!pcf8574:0x20:7",
        "analog.converter": "gp8403",
    }
    board = on_bus(prompt, "diy", 21, 22, wired_as=wired_as)
    assert closed(board) == [], "a pin that floats closes nothing"
    board.run("Pin(25, Pin.OUT, value=1); Pin(26, Pin.OUT, value=0); i2c.writeto(0x20, b'\\x7f')")
    assert closed(board) == ["relay3", "relay4", "healthy"]
    assert [edge["name"] for edge in board.board.record("output")] == closed(board)
    board.run("i2c.writeto_mem(0x58, 2, b'\\xf0\\xff')")
    assert board.board.state()["analog_volts"] == [5, 0]
    board.run("i2c.writeto_mem(0x58, 1, b'\\x11')")
    assert board.board.state()["analog_volts"] == [10, 0]
    for line, cause in [(f"screen {tmp_path}/x.png", "no display"), ("ethernet on", "no Ethernet")]:
        with pytest.raises(UserError, match=cause):
            board.board.control(line)
