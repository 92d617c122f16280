"""Choosing a board, and wiring that is refused. No board runs here."""

import json

import pytest
from typer.testing import CliRunner

from vacgauge.cli import build_app
from vacgauge.firmware import boards
from vacgauge.firmware.app.boards import lookup, rules
from vacgauge.firmware.errors import Refusal
from vacgauge.firmware.settings import open_store

CHIPS = {chip.name: chip for chip in boards.CHIPS}


@pytest.fixture
def store(tmp_path):
    return open_store(tmp_path)


@pytest.mark.parametrize("board", boards.BOARDS, ids=lambda board: board.name)
def test_each_board_suits_its_chip_and_sets_its_pins(store, board):
    store.update({"board": "diy-s3", "pins.relay3": 6})
    store.update({"board": "diy"})
    store.update({"board": board.name})
    settings = boards.settings_of(board.name)
    assert {key: store[key] for key in settings} == settings
    assert store.check(settings) == {}  # Each value is also one that its setting accepts.
    packed = lookup.board_named(board.name)
    for field in ("taken", "held_high", "console", "st7789", "w5500"):
        assert vars(packed)[field] == list(vars(board)[field])


def test_an_override_lasts_until_another_board_is_chosen(store):
    store.update({"board": "kincony-co16", "pins.healthy": "!pcf8575:0x22:15"})
    store.update({"board": "kincony-co16", "ch1.divider": 5.2})
    assert (store["pins.healthy"], store["ch1.divider"]) == ("!pcf8575:0x22:15", 5.2)
    store.update({"board": "diy"})
    assert (store["pins.healthy"], store["ch1.divider"]) == (None, 4.3)


def test_a_measured_divider_outlasts_a_change_between_circuits_with_the_same_inputs(store):
    store.update({"ch1.divider": 1})
    store.update({"board": "diy-wrover"})
    assert (store["ch1.divider"], store["pins.rx"]) == (1, 18)


@pytest.mark.parametrize(
    ("sent", "stored"),
    [("26", 26), (" !26", "!26"), ("!PCF8574:57:2", "!pcf8574:0x39:2"), (None, None)],
)
def test_an_output_is_stored_in_one_form(store, sent, stored):
    store.update({"pins.relay1": sent})
    assert store["pins.relay1"] == stored


@pytest.mark.parametrize(
    ("chip", "changes", "words"),
    [
        ("esp32", {"board": "kincony-co16"}, "this chip is an ESP32$"),
        ("esp32-s3", {"board": "diy-wrover"}, "this chip is an ESP32-S3"),
        ("esp32-psram", {"board": "norvi-ae04-v"}, "Pin 1[367] cannot be"),
        ("esp32-s3-octal", {"board": "diy-s3", "pins.relay1": 35}, "Pin 35 cannot be relay 1"),
        ("esp32-s3", {"board": "diy-s3", "pins.relay1": 19}, "it can have 1, 2, 4"),
        ("esp32-s3", {"board": "kincony-co16", "pins.de": 13}, "another part of this board"),
        ("esp32-s3", {"board": "diy-s3", "display": "st7789", "pins.de": 11}, "ST7789"),
        ("esp32", {"pins.relay1": 23}, "Pin 23 cannot be relay 1: relay 2 has it"),
        ("esp32", {"pins.relay1": "!23"}, "relay 2 has it"),
        ("esp32", {"pins.healthy": 34}, "cannot be the healthy contact"),
        ("esp32", {"pins.relay1": "!-27"}, "Pin -27 cannot"),
        ("esp32", {"pins.de": None, "pins.relay1": "!12"}, "Pin 12 cannot"),
        ("esp32", {"pins.relay1": "relay one"}, "is a pin such as 27"),
        ("esp32", {"pins.relay1": "!!27"}, "is a pin such as 27"),
        ("esp32", {"pins.relay1": "mcp23017:0x20:1"}, "is a pin such as 27"),
        ("esp32", {"pins.button": "!14"}, "is a pin such as 27"),
        ("esp32", {"pins.relay1": "pcf8574:0x20:8"}, "its pins are 0 to 7"),
        ("esp32", {"pins.relay1": "pcf8575:0x38:0"}, "its addresses are"),
        ("esp32", {"pins.relay1": "pcf8574:0x48:0"}, "its addresses are"),
        ("esp32", {"pins.relay1": "pcf8574:32:0", "pins.relay2": "pcf8575:32:1"}, "another kind"),
        ("esp32", {"pins.relay1": "pcf8574:0x3c:0", "display": "sh1106"}, "the display has"),
        ("esp32", {"board": "homemaster-miniplc", "pins.enable1": "pcf8574:33:2"}, "relay 1 has"),
        ("esp32", {"board": "homemaster-miniplc", "ethernet": "w5500"}, "no pins for a W5500"),
        ("esp32", {"board": "norvi-ae04-v", "ch2.input": "A0"}, "cannot share one input"),
        ("esp32", {"analog.converter": "gp8403", "analog.address": 96}, "from 88 to 95"),
        ("esp32", {"converter": "adc1", "display": "ssd1306", "pins.relay1": 21}, "I2C SDA has"),
    ],
)  # fmt: skip
def test_wiring_that_does_not_suit_is_refused_in_plain_words(tmp_path, chip, changes, words):
    store = open_store(tmp_path, CHIPS[chip])
    with pytest.raises(Refusal, match=words) as refused:
        store.update(changes)
    assert "pins." not in str(refused.value)
    assert refused.value.key in store.values
    assert list(tmp_path.iterdir()) == []


def test_more_than_a_classic_chip_holds_is_refused_on_that_chip_alone(tmp_path):
    changes = {"modbus.map": "extended", "modbus.tcp": True, "tpg.tcp": True, "display": "sh1106"}
    with pytest.raises(Refusal, match="too little memory"):
        open_store(tmp_path).update(changes)
    assert open_store(tmp_path).update(changes | {"board": "diy-wrover"})


def test_other_settings_can_change_while_the_wiring_does_not_suit(tmp_path):
    assert open_store(tmp_path, CHIPS["esp32-s3"]).update({"unit": "Pa"}) == ["unit"]


def test_the_pins_of_an_unused_bus_are_free(store):
    store.update({"converter": "adc1", "pins.relay1": 21})
    assert store["pins.relay1"] == 21


@pytest.mark.parametrize(
    ("changes", "beyond"),
    [
        ({"pins.relay3": 25, "pins.relay2": None, "display": "sh1106"}, False),
        ({"pins.relay3": "!25"}, True),
        ({"pins.healthy": "pcf8574:0x20:0"}, True),
        ({"analog.converter": "mcp4725"}, True),
        ({"pins.relay1": None, "pins.enable2": 27}, True),
    ],
)
def test_which_outputs_the_first_release_cannot_have(store, changes, beyond):
    store.update(changes)
    assert boards.beyond_first_release(store.values) == beyond


@pytest.mark.parametrize(("output", "after"), [("!26", "!26"), (26, 27)])
def test_a_factory_reset_keeps_wiring_whose_default_could_close_a_relay(store, output, after):
    store.update({"board": "diy-wrover", "pins.relay1": output, "ch1.divider": 5})
    store.board_name = "vacgauge-1"
    store.reset(instead=rules.factory_settings(store))
    assert (store["pins.relay1"], store["pins.rx"], store["ch1.divider"]) == (after, 18, 4.3)


def test_the_command_lists_the_boards_and_what_one_sets():
    def run(*arguments):
        return CliRunner().invoke(build_app("boards"), ["boards", *arguments])

    listed = json.loads(run("--json").output)
    assert [one["name"] for one in listed] == [board.name for board in boards.BOARDS]
    assert (listed[3]["build"], listed[3]["image_offset"]) == ("ESP32_GENERIC_S3-SPIRAM_OCT", 0)
    assert '"!pcf8574:0x38:4"  (Relay 6)' in run("homemaster-miniplc").output
    assert "choose from diy, diy-wrover" in str(run("kincony").exception)
