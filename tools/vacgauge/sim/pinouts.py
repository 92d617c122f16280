"""The boards. A bought one is wired from its published pin-out, never from the firmware's entry."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from vacgauge.errors import UserError
from vacgauge.sim import chips
from vacgauge.sim.wiring import DAC_ADDRESSES, OUTPUTS, Contact, Dac, DisplayPins, Keys, Wiring

PHY_LAN8720, PHY_W5500 = 1, 102
_PIN_OUT = 3
_NO_HEADS = (None, None, None, None)
# Where the manual puts these two parts on a hand-built S3.
_DIY_ST7789 = DisplayPins(sck=12, mosi=11, cs=10, dc=13, reset=15, light=16)
_DIY_W5500 = {"phy_type": PHY_W5500, "spi": [40, 41, 42], "cs": 39, "int": 47}

_KINCONY_CO16 = Wiring(
    sda=8,
    scl=18,
    tx=39,
    rx=38,
    de=None,
    keys=Keys(pin=0),
    converters={0x48: (0, 1, None, None), 0x49: _NO_HEADS, 0x4B: _NO_HEADS, 0x4A: _NO_HEADS},
    divider=5.167,
    input_volts=(-100, 17),
    terminals=tuple(Contact(bit, low_closes=True, expander=0x22) for bit in range(16)),
    expanders={0x22: "pcf8575"},
    display="st7789",
    display_pins=DisplayPins(sck=11, mosi=10, cs=4, dc=0, reset=5, light=40),
    other_addresses=(0x24, 0x50, 0x68),
    held_high=(9, 13, 14),
    ethernet={"phy_type": PHY_W5500, "spi": [1, 2, 41], "cs": 42, "int": 43},
)
_NORVI_AE04_V = Wiring(
    sda=16,
    scl=17,
    tx=2,
    rx=13,
    de=4,
    keys=Keys(ladder_pin=32, ladder_volts=(1.35, 2.0, 2.73)),
    converters={0x48: (0, 1, None, None), 0x49: _NO_HEADS},
    divider=3.2,
    input_volts=(-100, 10.5),
    terminals=(Contact(26), Contact(27)),
    display="ssd1306",
    other_addresses=(0x68,),
)
_HOMEMASTER_MINIPLC = Wiring(
    sda=32,
    scl=33,
    tx=17,
    rx=16,
    de=None,
    keys=Keys(expander=0x38, bits=(0, 1, 2, 3)),
    converters={0x48: (None, None, 1, 0)},
    divider=3,
    # Its buffers run on one supply, and are clamped somewhere between 10 and 10.5 V.
    input_volts=(0, 10.25),
    terminals=tuple(
        Contact(bit, low_closes=True, expander=address)
        for address, bits in ((0x39, (2, 1, 0)), (0x38, (6, 5, 4)))
        for bit in bits
    ),
    expanders={0x38: "pcf8574", 0x39: "pcf8574"},
    display="sh1106",
    display_upside_down=True,  # its maker's firmware turns the picture round
    dac=Dac("mcp4725", 0x60),
    other_addresses=(0x51,),
    ethernet={
        "phy_type": PHY_LAN8720,
        "phy_addr": 1,
        "mdc": 23,
        "mdio": 18,
        "ref_clk": 0,
        "ref_clk_mode": _PIN_OUT,
    },
)


@dataclass(frozen=True)
class Pinout:
    chip: chips.Chip
    psram_fitted: bool = False
    wiring: "Wiring | None" = None
    """None: built by hand, and so wired as its settings say."""


BOARDS = {
    "diy": Pinout(chips.ESP32),
    "diy-wrover": Pinout(chips.ESP32_PSRAM, psram_fitted=True),
    "diy-s3": Pinout(chips.S3),
    "kincony-co16": Pinout(chips.S3_OCTAL, psram_fitted=True, wiring=_KINCONY_CO16),
    "norvi-ae04-v": Pinout(chips.ESP32, wiring=_NORVI_AE04_V),
    "homemaster-miniplc": Pinout(chips.ESP32, wiring=_HOMEMASTER_MINIPLC),
}


def chip_of(board: str, psram: "bool | None") -> chips.Chip:
    if board not in BOARDS:
        raise UserError(f"there is no virtual board {board!r}; these are: {', '.join(BOARDS)}")
    chip = BOARDS[board].chip
    if psram and not chip.psram:
        raise UserError(f"{board} runs {chip.build}, which uses no PSRAM")
    fitted = BOARDS[board].psram_fitted if psram is None else psram
    return chip if fitted else replace(chip, psram=0)


def wiring_of(board: str, settings: Mapping[str, Any]) -> Wiring:
    named = {
        name: _output(value) for name in OUTPUTS if (value := settings[f"pins.{name}"]) is not None
    }
    contacts = {name: contact for name, (contact, _) in named.items()}
    if bought := BOARDS[board].wiring:
        # Settings for some other board say nothing about this one's terminals.
        wanted = contacts if settings["board"] == board else {}
        return replace(bought, outputs=_assign(bought.terminals, wanted))
    display, dac = settings["display"], settings["analog.converter"]
    dac = dac if dac in DAC_ADDRESSES else None
    key = [] if settings["pins.button"] is None else [_output(settings["pins.button"])]
    return Wiring(
        sda=settings["pins.sda"],
        scl=settings["pins.scl"],
        tx=settings["pins.tx"],
        rx=settings["pins.rx"],
        de=settings["pins.de"],
        keys=_keys(key[0][0]) if key else Keys(),
        converters={settings["ads1115.address"]: _inputs(settings)},
        adc_pins=(settings["pins.adc1"], settings["pins.adc2"]),
        outputs=contacts,
        expanders={
            contact.expander: kind
            for contact, kind in [*named.values(), *key]
            if contact.expander is not None
        },
        display=None if display == "none" else display,
        display_pins=_DIY_ST7789 if display == "st7789" else None,
        ethernet=_DIY_W5500 if settings["ethernet"] == "w5500" else None,
        dac=dac and Dac(dac, settings["analog.address"] or DAC_ADDRESSES[dac]),
    )


def _keys(key: Contact) -> Keys:
    return (
        Keys(pin=key.pin) if key.expander is None else Keys(expander=key.expander, bits=(key.pin,))
    )


def _output(setting: "int | str") -> tuple[Contact, str]:
    """27, "!27" or "!pcf8574:0x39:2" as a contact, and the kind of its expander."""
    text = str(setting)
    *expander, pin = text.lstrip("!").split(":")
    kind, address = (expander[0], int(expander[1], 0)) if expander else ("", None)
    return Contact(int(pin), text.startswith("!"), address), kind


def _assign(terminals: tuple[Contact, ...], wanted: Mapping[str, Contact]) -> dict[str, Contact]:
    """Each function on the terminal that it names, or else on its usual one if that is free."""
    chosen = {
        name: terminal
        for name, contact in wanted.items()
        for terminal in terminals
        if terminal.same_place(contact)
    }
    usual = {name: at for name, at in zip(OUTPUTS, terminals) if at not in chosen.values()}
    return usual | chosen


def _inputs(settings: Mapping[str, Any]) -> tuple["int | None", ...]:
    """Between two inputs, the signals are on A1 and A3, and their grounds on A0 and A2."""
    pins = [1, 3]
    if settings["converter"] == "ads1115-single":
        pins = [int(settings[key].lstrip("A")) for key in ("ch1.input", "ch2.input")]
    return tuple(pins.index(pin) if pin in pins else None for pin in range(4))
