"""The chips and boards that the firmware runs on. A new board is one entry at the end of `BOARDS`.

docs/boards.md gives each board's sources, and which of its facts are unconfirmed.
"""

import json

from app.boards.description import Board, Chip

if False:  # types only
    from typing import Any

_CLASSIC_QUIET = (2, 4, 12, 13, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_S3_QUIET = (1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 21, 38, 40, 41, 42, 47, 48)
_CLASSIC: "dict[str, Any]" = {
    "noisy": (5, 14, 15),
    "inputs": tuple(range(34, 40)),
    "adc1": tuple(range(32, 40)),
    "never_pulled_up": (2, 12),
    "image_offset": 0x1000,
}
_S3: "dict[str, Any]" = {
    "noisy": (18, 39),
    "inputs": (),
    "adc1": tuple(range(1, 11)),
    "never_pulled_up": (),
    "native_usb": True,
}

# fmt: off
CHIPS = (
    Chip("esp32", "ESP32", 0, "diy",
         quiet=sorted(_CLASSIC_QUIET + (16, 17)),
         builds=("ESP32_GENERIC-OTA", "ESP32_GENERIC"), **_CLASSIC),
    Chip("esp32-psram", "ESP32 with PSRAM", 0, "diy-wrover",
         quiet=_CLASSIC_QUIET, builds=("ESP32_GENERIC-SPIRAM",), **_CLASSIC),
    Chip("esp32-s3", "ESP32-S3", 9, "diy-s3",
         quiet=sorted(_S3_QUIET + (33, 34, 35, 36, 37)), builds=("ESP32_GENERIC_S3",), **_S3),
    Chip("esp32-s3-octal", "ESP32-S3 with octal PSRAM", 9, "diy-s3",
         quiet=_S3_QUIET, builds=("ESP32_GENERIC_S3-SPIRAM_OCT",), **_S3),
)

# Every setting that choosing a board sets, with its default.
DIY: "dict[str, Any]" = {
    "converter": "ads1115", "ads1115.address": 0x48, "ch1.input": "A0", "ch2.input": "A1",
    "ch1.divider": 4.3, "ch2.divider": 4.3,
    "pins.sda": 21, "pins.scl": 22, "i2c.speed": 400, "pins.adc1": 36, "pins.adc2": 39,
    "pins.rx": 16, "pins.tx": 17, "pins.de": 12, "pins.button": 14,
    "pins.relay1": 27, "pins.relay2": 23, "pins.relay3": None, "pins.relay4": None,
    "pins.enable1": None, "pins.enable2": None, "pins.healthy": None,
    "analog.converter": "none", "analog.address": None,
    "display": "none", "display.flip": False, "ethernet": "none",
}

_CO16 = [f"!pcf8575:0x22:{bit}" for bit in range(16)]
_MINIPLC = [f"!pcf8574:0x39:{bit}" for bit in (2, 1, 0)]
_MINIPLC += [f"!pcf8574:0x38:{bit}" for bit in (6, 5, 4)]

BOARDS = (
    Board(
        "diy", "Own circuit, ESP32-WROOM", "esp32", {},
        summary="An ADS1115, two relays and a transceiver, wired as the manual shows",
    ),
    Board(
        "diy-wrover", "Own circuit, ESP32-WROVER", "esp32-psram",
        {"pins.rx": 18, "pins.tx": 19, "pins.de": 4},
        summary="The same circuit, with RS-485 on pins that the PSRAM leaves free",
    ),
    Board(
        "diy-s3", "Own circuit, ESP32-S3", "esp32-s3",
        {
            "pins.sda": 8, "pins.scl": 9, "pins.adc1": 1, "pins.adc2": 2,
            "pins.rx": 18, "pins.tx": 17, "pins.de": 21, "pins.relay1": 4, "pins.relay2": 5,
        },
        st7789=(12, 11, 10, 13, 15, 16),
        w5500=(40, 41, 42, 39, 47, 38),
        summary="The same circuit on an ESP32-S3, with or without PSRAM",
    ),
    Board(
        "kincony-co16", "KinCony CO16", "esp32-s3-octal",
        {
            "converter": "ads1115-single", "ch1.divider": 5.167, "ch2.divider": 5.167,
            "pins.sda": 8, "pins.scl": 18, "i2c.speed": 100,
            "pins.rx": 38, "pins.tx": 39, "pins.de": None, "pins.button": None,
            "pins.relay1": _CO16[0], "pins.relay2": _CO16[1],
            "pins.relay3": _CO16[2], "pins.relay4": _CO16[3],
            "pins.enable1": _CO16[4], "pins.enable2": _CO16[5], "pins.healthy": _CO16[6],
            "display": "st7789", "ethernet": "w5500",
        },
        taken=(0, 1, 2, 4, 5, 6, 7, 10, 11, 12, 21, 40, 41, 42),
        held_high=(9, 13, 14),
        console=(48, 47),
        st7789=(11, 10, 4, 0, 5, 40),
        w5500=(1, 2, 41, 42, 43, 44),
        summary="16 relays, colour display, Ethernet",
        terminals=[(f"Relay {at + 1}", output) for at, output in enumerate(_CO16)],
    ),
    Board(
        "norvi-ae04-v", "NORVI IIOT-AE04-V", "esp32",
        {
            "converter": "ads1115-single", "ch1.divider": 3.2, "ch2.divider": 3.2,
            "pins.sda": 16, "pins.scl": 17,
            "pins.rx": 13, "pins.tx": 2, "pins.de": 4, "pins.button": None,
            "pins.relay1": 26, "pins.relay2": 27,
            "display": "ssd1306",
        },
        taken=(18, 19, 23, 32),
        held_high=(5,),
        summary="2 transistor outputs, display; each input loads its head with 4.8 kOhm",
        terminals=[("Output 1", 26), ("Output 2", 27)],
    ),
    Board(
        "homemaster-miniplc", "HomeMaster MiniPLC", "esp32",
        {
            "converter": "ads1115-single", "ch1.input": "A3", "ch2.input": "A2",
            "ch1.divider": 3.0, "ch2.divider": 3.0,
            "pins.sda": 32, "pins.scl": 33, "pins.de": None, "pins.button": "pcf8574:0x38:0",
            "pins.relay1": _MINIPLC[0], "pins.relay2": _MINIPLC[1],
            "pins.relay3": _MINIPLC[2], "pins.relay4": _MINIPLC[3],
            "pins.enable2": _MINIPLC[4], "pins.healthy": _MINIPLC[5],
            "analog.converter": "mcp4725", "display": "sh1106", "display.flip": True,
        },
        taken=(0, 2, 12, 13, 14, 18, 19, 21, 22, 23, 25, 26, 27),
        twin=0x18,
        summary="6 relays, display, 0 to 10 V output",
        terminals=[(f"Relay {at + 1}", output) for at, output in enumerate(_MINIPLC)],
    ),
)
# fmt: on

_HOST_ONLY = ("builds", "image_offset", "native_usb", "summary", "terminals")


def _packed(entry: "Chip | Board") -> str:
    fields = {key: value for key, value in vars(entry).items() if key not in _HOST_ONLY}
    return json.dumps(list(fields.values()), separators=(",", ":"))


# The device gets only these: a line of JSON for each entry, which `app.boards.lookup` reads.
PACKED_CHIPS = tuple(_packed(chip) for chip in CHIPS)
PACKED_BOARDS = tuple(_packed(board) for board in BOARDS)
PACKED_DIY = json.dumps(DIY, separators=(",", ":"))
__precomputed__ = ("PACKED_CHIPS", "PACKED_BOARDS", "PACKED_DIY")
