"""Every setting, once. Forms, Modbus writes, --set, backups and the manual all follow this.

A setting is one line: key | kind and what it accepts | default | flags | label. After adding one,
run `make docs`. It is text because tuples would take twice the heap.

    choice, pin       one of these; @module stands for that module's NAMES, @name for a set of pins
    integer, number   from, to
    text, hostname    shortest and longest, in bytes
    address           an IPv4 address
    flag              true or false

The extended map numbers choices by their position, so a new choice goes at the end.
"""

import json

from app.transient import borrowed

if False:  # types only
    from collections.abc import Container, Iterator
    from typing import Any

    # Key, label, kind, what the kind accepts, default, flags.
    Setting = tuple[str, str, str, Any, Any, str]

RESTART = "restart"  # takes effect at the next start
SECRET = "secret"  # never read back, never in a backup
INTERNAL = "internal"  # set by the firmware alone
OPTIONAL = "optional"  # may be null; text may be empty
BOARD_NAME = "unique"  # defaults to a name that is unique to the board

CHANNELS = ("ch1.", "ch2.")
TEXT_KINDS = ("text", "hostname", "address")

_TABLE = """
unit | choice @vacuum.units | mbar | | Pressure unit
modbus.id | integer 1 247 | 1 | | Slave ID
modbus.baud | choice 1200 2400 4800 9600 19200 38400 57600 115200 | 9600 | | Baud rate
modbus.parity | choice none even odd | none | | Parity
modbus.stop_bits | choice 1 2 | 1 | | Stop bits
modbus.delay_ms | integer 0 500 | 0 | | Reply delay, ms
modbus.gap_ms | integer 0 500 | 50 | | Longest gap in a frame, ms
modbus.map | choice classic extended | classic | restart | Register map
modbus.order | choice ABCD CDAB BADC DCBA | ABCD | | Byte order (extended)
modbus.tcp | flag | false | restart | Modbus TCP
modbus.tcp_write | flag | false | | Allow writes over TCP
modbus.fallback | text 1 64 | | internal optional |

converter | choice ads1115 adc1 | ads1115 | restart | Converter
ads1115.address | integer 72 75 | 72 | restart | I2C address
pins.sda | pin @two-way | 21 | restart | I2C SDA
pins.scl | pin @two-way | 22 | restart | I2C SCL
pins.adc1 | pin @adc1 | 36 | restart | ADC1 input, head 1
pins.adc2 | pin @adc1 | 39 | restart | ADC1 input, head 2
pins.rx | pin @two-way @input | 16 | restart | RS-485 RX
pins.tx | pin @two-way | 17 | restart | RS-485 TX
pins.de | pin @quiet | 12 | restart optional | RS-485 DE
pins.relay1 | pin @quiet | 27 | restart | Relay 1
pins.relay2 | pin @quiet | 23 | restart | Relay 2
pins.button | pin 0 @two-way @input | 14 | restart | Button

ap.ssid | text 1 32 | | unique restart | Access point name
ap.password | text 8 63 | | secret optional restart | Access point password
ap.always | flag | true | | Keep the access point on
wifi.ssid | text 1 32 | | optional | Network name
wifi.password | text 8 64 | | secret optional | Network password
wifi.hostname | hostname 1 32 | | unique restart | Hostname
wifi.ip | address | | optional | Static address
wifi.netmask | address | 255.255.255.0 | | Netmask
wifi.gateway | address | | optional | Gateway
wifi.dns | address | | optional | DNS server
password | text 1 160 | | internal secret optional |

ch#.gauge | choice @vacuum.presets | tpr280 | | Gauge
ch#.table | text 1 32 | | internal optional |
ch#.full_scale | number 0.001 100000 | 1000.0 | | Manometer full scale, mbar
ch#.divider | number 1 50 | 4.3 | | Divider ratio
ch#.filter_ms | integer 0 4000 | 400 | | Response time, ms
ch#.gas_factor | number 0.1 10 | 1.0 | | Gas factor
ch#.relay | choice below above off | below | | Relay mode
ch#.high | number 0 null | null | optional | High limit, mbar
ch#.low | number 0 null | null | optional | Low limit, mbar
ch#.cal_offset | number -5 5 | 0.0 | | Calibration offset, V
ch#.cal_gain | number 0.25 4 | 1.0 | | Calibration gain
"""

# The classic ESP32's pins. 0, 5, 14 and 15 go high during boot, which would click a relay or
# jam the bus; 12 held high at boot selects the wrong flash voltage; 34 to 39 only read.
_PINS = {
    "quiet": bytes((2, 4, 12, 13, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)),
    "two-way": bytes((2, 4, 5, 13, 14, 15, 16, 17, 18, 19, 21, 22, 23, 25, 26, 27, 32, 33)),
    "input": bytes(range(34, 40)),
    "adc1": bytes(range(32, 40)),
}


def keys() -> "Iterator[str]":
    """Every key: the device's, then each channel's."""
    for channel in ("",) + CHANNELS:
        start = 0
        while (end := _TABLE.find(" |", start)) >= 0:
            key = _TABLE[start:end].strip()
            start = _TABLE.find("\n", end)
            if key.startswith("ch#.") == bool(channel):
                yield channel + key[len(channel) :]


def find(key: str, with_accepted: bool = True) -> "Setting | None":
    """The key's entry. Working out what it accepts can load another module, so it is optional."""
    name = "ch#." + key[4:] if key[:4] in CHANNELS else key
    start = _TABLE.find(f"\n{name} |")
    if start < 0 or "#" in key or "|" in key or "\n" in key:
        return None
    line = _TABLE[start : _TABLE.find("\n", start + 1)]
    _, rule, text, flags, label = (column.strip() for column in line.split("|"))
    kind, *words = rule.split()
    accepted = None
    if with_accepted and words:
        accepted = tuple(value for word in words for value in _expand(kind, word))
    default = None if BOARD_NAME in flags else _value(kind, text)
    return key, label, kind, accepted, default, flags


def settings(with_accepted: bool = True) -> "Iterator[Setting]":
    for key in keys():
        if setting := find(key, with_accepted):
            yield setting


def defaults(board_name: "str | None", keys: "Container[str] | None" = None) -> "dict[str, Any]":
    return {
        key: board_name if BOARD_NAME in flags else default
        for key, _, _, _, default, flags in settings(False)
        if keys is None or key in keys
    }


def public(values: "dict[str, Any]") -> "dict[str, Any]":
    return {
        key: values[key]
        for key, _, _, _, _, flags in settings(False)
        if SECRET not in flags and INTERNAL not in flags
    }


def _expand(kind: str, word: str) -> "Any":
    if word[0] != "@":
        return (_value(kind if kind == "choice" else "number", word),)
    if kind == "pin":
        return _PINS[word[1:]]
    with borrowed(word[1:]) as module:
        return module.NAMES


def _value(kind: str, word: str) -> "Any":
    is_text = kind in TEXT_KINDS or (kind == "choice" and not word.isdigit())
    return word if is_text else json.loads(word)
