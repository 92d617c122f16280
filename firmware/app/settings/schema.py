"""Every setting, once. Forms, Modbus writes, --set, backups and the manual all follow this.

The extended map numbers choices by their position, so a new choice goes at the end.
"""

from app.transient import borrowed
from vacuum import units

if False:  # types only
    from collections.abc import Iterator
    from typing import Any

    # Key, label, kind, what the kind accepts, default, flags.
    Setting = tuple[str, str, str, Any, Any, int]

RESTART = 1  # takes effect at the next start
SECRET = 2  # never read back, never in a backup
INTERNAL = 4  # set by the firmware alone
OPTIONAL = 8  # may be null; text may be empty
BOARD_NAME = 16  # defaults to a name that is unique to the board

CHANNELS = ("ch1.", "ch2.")

# The classic ESP32's pins. 0, 5, 14 and 15 go high during boot, which would click a relay or
# jam the bus; 12 held high at boot selects the wrong flash voltage; 34 to 39 only read.
_QUIET_PINS = (2, 4, 12, 13, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_TWO_WAY_PINS = (2, 4, 5, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)
_INPUT_PINS = _TWO_WAY_PINS + (34, 35, 36, 37, 38, 39)
_ADC1_PINS = (32, 33, 34, 35, 36, 37, 38, 39)
_BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


def _gauges() -> "Any":
    # The names alone, so that the curves do not stay in the heap beside the schema.
    with borrowed("vacuum.presets") as presets:
        return presets.NAMES


# "choice" and "pin" accept one of a tuple; "integer" and "number" a range; "text" and
# "hostname" a range of lengths in bytes; "address" an IPv4 address; "flag" true or false.
_DEVICE: "tuple[Setting, ...]" = (
    ("unit", "Pressure unit", "choice", units.NAMES, "mbar", 0),
    ("modbus.id", "Slave ID", "integer", (1, 247), 1, 0),
    ("modbus.baud", "Baud rate", "choice", _BAUD_RATES, 9600, 0),
    ("modbus.parity", "Parity", "choice", ("none", "even", "odd"), "none", 0),
    ("modbus.stop_bits", "Stop bits", "choice", (1, 2), 1, 0),
    ("modbus.delay_ms", "Reply delay, ms", "integer", (0, 500), 0, 0),
    ("modbus.gap_ms", "Longest gap in a frame, ms", "integer", (0, 500), 50, 0),
    ("modbus.map", "Register map", "choice", ("classic", "extended"), "classic", RESTART),
    (
        "modbus.order",
        "Byte order (extended)",
        "choice",
        ("ABCD", "CDAB", "BADC", "DCBA"),
        "ABCD",
        0,
    ),
    ("modbus.tcp", "Modbus TCP", "flag", None, False, RESTART),
    ("modbus.tcp_write", "Allow writes over TCP", "flag", None, False, 0),
    ("modbus.fallback", "", "text", (1, 64), "", INTERNAL | OPTIONAL),
    ("converter", "Converter", "choice", ("ads1115", "adc1"), "ads1115", RESTART),
    ("ads1115.address", "I2C address", "integer", (0x48, 0x4B), 0x48, RESTART),
    ("pins.sda", "I2C SDA", "pin", _TWO_WAY_PINS, 21, RESTART),
    ("pins.scl", "I2C SCL", "pin", _TWO_WAY_PINS, 22, RESTART),
    ("pins.adc1", "ADC1 input, head 1", "pin", _ADC1_PINS, 36, RESTART),
    ("pins.adc2", "ADC1 input, head 2", "pin", _ADC1_PINS, 39, RESTART),
    ("pins.rx", "RS-485 RX", "pin", _INPUT_PINS, 16, RESTART),
    ("pins.tx", "RS-485 TX", "pin", _TWO_WAY_PINS, 17, RESTART),
    ("pins.de", "RS-485 DE", "pin", _QUIET_PINS, 12, RESTART | OPTIONAL),
    ("pins.relay1", "Relay 1", "pin", _QUIET_PINS, 27, RESTART),
    ("pins.relay2", "Relay 2", "pin", _QUIET_PINS, 23, RESTART),
    ("pins.button", "Button", "pin", (0,) + _INPUT_PINS, 14, RESTART),
    ("ap.ssid", "Access point name", "text", (1, 32), None, BOARD_NAME | RESTART),
    ("ap.password", "Access point password", "text", (8, 63), "", SECRET | OPTIONAL | RESTART),
    ("ap.always", "Keep the access point on", "flag", None, True, 0),
    ("wifi.ssid", "Network name", "text", (1, 32), "", OPTIONAL),
    ("wifi.password", "Network password", "text", (8, 64), "", SECRET | OPTIONAL),
    ("wifi.hostname", "Hostname", "hostname", (1, 32), None, BOARD_NAME | RESTART),
    ("wifi.ip", "Static address", "address", None, "", OPTIONAL),
    ("wifi.netmask", "Netmask", "address", None, "255.255.255.0", 0),
    ("wifi.gateway", "Gateway", "address", None, "", OPTIONAL),
    ("wifi.dns", "DNS server", "address", None, "", OPTIONAL),
    ("password", "", "text", (1, 160), "", INTERNAL | SECRET | OPTIONAL),
)

_EACH_CHANNEL: "tuple[Setting, ...]" = (
    ("gauge", "Gauge", "choice", _gauges(), "tpr280", 0),
    ("table", "", "text", (1, 32), "", INTERNAL | OPTIONAL),
    ("full_scale", "Manometer full scale, mbar", "number", (0.001, 100000), 1000.0, 0),
    ("divider", "Divider ratio", "number", (1, 50), 4.3, 0),
    ("filter_ms", "Response time, ms", "integer", (0, 4000), 400, 0),
    ("gas_factor", "Gas factor", "number", (0.1, 10), 1.0, 0),
    ("relay", "Relay mode", "choice", ("below", "above", "off"), "below", 0),
    ("high", "High limit, mbar", "number", (0, None), None, OPTIONAL),
    ("low", "Low limit, mbar", "number", (0, None), None, OPTIONAL),
    ("cal_offset", "Calibration offset, V", "number", (-5, 5), 0.0, 0),
    ("cal_gain", "Calibration gain", "number", (0.25, 4), 1.0, 0),
)


def settings() -> "Iterator[Setting]":
    yield from _DEVICE
    for channel in CHANNELS:
        for name, label, kind, accepted, default, flags in _EACH_CHANNEL:
            yield channel + name, label, kind, accepted, default, flags


def find(key: str) -> "Setting | None":
    """The setting's entry. A channel's entry has its key without the "chN." in front."""
    in_channel = key[:4] in CHANNELS
    name = key[4:] if in_channel else key
    for setting in _EACH_CHANNEL if in_channel else _DEVICE:
        if setting[0] == name:
            return setting
    return None


def public(values: "dict[str, Any]") -> "dict[str, Any]":
    return {row[0]: values[row[0]] for row in settings() if not row[5] & (SECRET | INTERNAL)}
