"""The settings that say what is connected where. `app.boards.suitability` judges them."""

from app.boards.catalogue import BOARDS, CHIPS, DIY
from app.boards.lookup import settings_of
from app.boards.suitability import pins_for
from app.settings.declaration import (
    ADDRESS,
    FLAG,
    OUTPUT,
    Kind,
    Setting,
    choice,
    described,
    group,
    integer,
    labelled,
)

if False:  # types only
    from typing import Any

    from app.boards.description import Board

_CHIP_OF = {board.name: chip for board in BOARDS for chip in CHIPS if chip.name == board.chip}
_OUTPUT_HINT = (
    "A pin such as 27, or pcf8574:0x20:0 for an expander's address and pin. "
    "Put ! in front if a low level closes the contact."
)


def _option(value: "Any", label: str, boards: "list[Board]") -> "dict[str, Any]":
    return {"value": value, "label": label, "when": {"board": [board.name for board in boards]}}


def _pin_options(key: str, boards: "list[Board]") -> "list[dict[str, Any]]":
    having: dict[int, list[Board]] = {}
    for board in boards:
        taken = set(board.taken) | set(board.held_high) | set(board.console)
        for number in set(pins_for(key, _CHIP_OF[board.name])) - taken:
            having.setdefault(number, []).append(board)
    return [_option(number, f"Pin {number}", having[number]) for number in sorted(having)]


def _wired(key: str, label: str, kind: Kind, **details: "Any") -> Setting:
    return Setting(key, label, kind, DIY[key], advanced=True, **details)


def _pin(key: str, label: str, **details: "Any") -> Setting:
    numbers = sorted({number for chip in CHIPS for number in pins_for(key, chip)})
    kind = Kind("pin", tuple(numbers), _pin_options(key, list(BOARDS)))
    return _wired(key, label, kind, **details)


def _output(key: str, label: str) -> Setting:
    """Its options are suggestions: a bought board's terminals, or the pins of one's own."""
    options = [_option(value, name, [board]) for board in BOARDS for name, value in board.terminals]
    options += _pin_options(key, [board for board in BOARDS if not board.terminals])
    kind = Kind(OUTPUT.name, OUTPUT.accepted, options)
    return _wired(key, label, kind, optional=True, hint=_OUTPUT_HINT)


_BOARD = described(
    [
        {"value": b.name, "label": b.label, "hint": b.summary, "sets": settings_of(b.name)}
        for b in BOARDS
    ]
)
_CONVERTER = labelled(
    ("ads1115", "ADS1115, each head against its own ground"),
    ("adc1", "The ESP32's own"),
    # A value of its own: release 1.0.0 cannot read it, and so leaves the channels off.
    ("ads1115-single", "ADS1115, single-ended"),
)
_DISPLAY = described(
    [
        {"value": "none", "label": "None"},
        {"value": "ssd1306", "label": "SSD1306"},
        {"value": "sh1106", "label": "SH1106"},
        _option("st7789", "ST7789", [board for board in BOARDS if board.st7789]),
    ]
)
_DAC = labelled(("none", "None"), ("mcp4725", "MCP4725"), ("gp8403", "GP8403"))
_INPUT = choice("A0", "A1", "A2", "A3")
_WITH_ADS1115 = {"converter": ("ads1115", "ads1115-single")}
_SINGLE_ENDED = {"converter": ("ads1115-single",)}
_WITH_ADC1 = {"converter": ("adc1",)}
_WITH_ETHERNET = {"ethernet": ("w5500",)}

WIRING = (
    group(
        "Board",
        Setting("board", "Board", _BOARD, "diy", hint="Choosing one sets its pins and parts."),
    )
    + group(
        "Converter",
        _wired("converter", "Converter", _CONVERTER),
        _wired("ads1115.address", "I2C address", integer(72, 75), when=_WITH_ADS1115),
        _wired("ch1.input", "Input of head 1", _INPUT, when=_SINGLE_ENDED),
        _wired("ch2.input", "Input of head 2", _INPUT, when=_SINGLE_ENDED),
        _pin("pins.adc1", "Pin of head 1", when=_WITH_ADC1),
        _pin("pins.adc2", "Pin of head 2", when=_WITH_ADC1),
    )
    + group(
        "Pins",
        _pin("pins.sda", "I2C SDA"),
        _pin("pins.scl", "I2C SCL"),
        _wired("i2c.speed", "I2C clock", choice(100, 400), unit="kHz"),
        _pin("pins.rx", "RS-485 RX"),
        _pin("pins.tx", "RS-485 TX"),
        _pin("pins.de", "RS-485 DE", optional=True, hint="None if it switches by itself."),
        _wired(
            "pins.button",
            "Button",
            Kind(OUTPUT.name, OUTPUT.accepted, _pin_options("pins.button", list(BOARDS))),
            optional=True,
            hint="Held for ten seconds, it clears the password and the WiFi settings.",
        ),
    )
    + group(
        "Outputs",
        _output("pins.relay1", "Relay 1"),
        _output("pins.relay2", "Relay 2"),
        _output("pins.relay3", "Relay 3"),
        _output("pins.relay4", "Relay 4"),
        _output("pins.enable1", "Enable of head 1"),
        _output("pins.enable2", "Enable of head 2"),
        _output("pins.healthy", "Healthy contact"),
        _wired("analog.converter", "Analog output", _DAC),
        _wired(
            "analog.address",
            "I2C address of the analog output",
            integer(0x58, 0x67),
            hint="Empty is 96 for an MCP4725 and 88 for a GP8403.",
            when={"analog.converter": ("mcp4725", "gp8403")},
        ),
    )
    + group(
        "Display",
        _wired("display", "Display", _DISPLAY),
        _wired(
            "display.flip", "Upside down", FLAG, when={"display": ("ssd1306", "sh1106", "st7789")}
        ),
    )
    + group(
        "Ethernet",
        _wired(
            "ethernet",
            "Ethernet",
            labelled(("none", "Off"), ("w5500", "W5500")),
            when={"board": tuple(board.name for board in BOARDS if board.w5500)},
        ),
        Setting(
            "ethernet.ip", "Static address", ADDRESS, "", hint="Empty is DHCP.", when=_WITH_ETHERNET
        ),
        Setting("ethernet.netmask", "Netmask", ADDRESS, "255.255.255.0", when=_WITH_ETHERNET),
        Setting("ethernet.gateway", "Gateway", ADDRESS, "", when=_WITH_ETHERNET),
        Setting("ethernet.dns", "DNS server", ADDRESS, "", when=_WITH_ETHERNET),
    )
)
for _setting in WIRING:
    _setting.restart = True
