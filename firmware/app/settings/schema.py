"""Every setting, once. Forms, Modbus writes, --set, backups and the manual all follow this.

After adding one, run `make docs`. Pins and parts are declared in `wiring`.
"""

from app.settings import declaration as kinds
from app.settings.declaration import ADDRESS, FLAG, Setting, for_each, group
from app.settings.keys import CHANNELS
from app.settings.wiring import WIRING
from vacuum import presets, relay, units

if False:  # types only
    from typing import Any

_GAUGES = kinds.described(
    [{"value": "none", "label": "None"}, {"value": "custom", "label": "Uploaded table"}]
    + [
        {
            "value": preset.name,
            "label": preset.label,
            "kind": preset.kind,
            "needs_full_scale": preset.needs_full_scale,
        }
        for preset in presets.PRESETS
    ]
)
_SOURCES = kinds.labelled(("ch1", "Channel 1"), ("ch2", "Channel 2"), ("combined", "Combined"))
_MODES = kinds.choice(*relay.MODES)
_ENABLE = kinds.labelled(
    ("always", "Always on"),
    ("auto", "By the other channel"),
    ("on", "On, by hand"),
    ("off", "Off"),
)
_LIMIT = kinds.pressure(0, None)
_VOLTS = kinds.number(-2, 17)
_BAUDS = kinds.choice(1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_WHEN_AUTO: "dict[str, tuple[Any, ...]]" = {"ch#.enable": ("auto",)}

# fmt: off
_DEVICE = group(
    "Readings",
    Setting("unit", "Pressure unit", kinds.choice(*units.NAMES), "mbar"),
) + group(
    "Combined pressure",
    Setting("combined.crossover", "Crossover", kinds.pressure(1e-14, 1e6), None, advanced=True,
            hint="One pressure from both heads, which hand over here. Leave it empty for none."),
) + group(
    "Analog output",
    Setting("analog.source", "Analog output shows", _SOURCES, "ch1", advanced=True),
) + group(
    "History",
    Setting("history", "Keep a history of the pressures in flash", FLAG, True, advanced=True),
) + group(
    "Modbus",
    Setting("modbus.id", "Slave ID", kinds.integer(1, 247), 1),
    Setting("modbus.baud", "Baud rate", _BAUDS, 9600),
    Setting("modbus.parity", "Parity", kinds.choice("none", "even", "odd"), "none"),
    Setting("modbus.stop_bits", "Stop bits", kinds.choice(1, 2), 1),
    Setting("modbus.delay_ms", "Reply delay", kinds.integer(0, 500), 0, unit="ms", advanced=True),
    Setting("modbus.gap_ms", "Longest gap in a frame", kinds.integer(0, 500), 50, unit="ms",
            advanced=True),
    Setting("modbus.map", "Register map", kinds.choice("classic", "extended"), "classic",
            restart=True, advanced=True),
    Setting("modbus.order", "Byte order (extended)", kinds.choice("ABCD", "CDAB", "BADC", "DCBA"),
            "ABCD", advanced=True),
    Setting("modbus.tcp", "Modbus TCP", FLAG, False, restart=True, advanced=True),
    Setting("modbus.tcp_write", "Allow writes over TCP", FLAG, False, advanced=True),
    Setting("modbus.fallback", "Line settings to go back to", kinds.text(1, 64), "", internal=True),
) + group(
    "TPG protocol",
    Setting("tpg.tcp", "Answer as a TPG 26x on port 8000", FLAG, False, restart=True,
            advanced=True),
    Setting("tpg.tcp_write", "Allow TPG clients to change settings", FLAG, False, advanced=True,
            when={"tpg.tcp": (True,)}),
) + group(
    "Access point",
    Setting("ap.ssid", "Access point name", kinds.text(1, 32), None, unique=True, restart=True),
    Setting("ap.password", "Access point password", kinds.text(8, 63), "", secret=True,
            restart=True),
    Setting("ap.always", "Keep the access point on", FLAG, True),
) + group(
    "Network",
    Setting("wifi.ssid", "Network name", kinds.text(1, 32), ""),
    Setting("wifi.password", "Network password", kinds.text(8, 64), "", secret=True),
    Setting("wifi.hostname", "Hostname", kinds.hostname(32), None, unique=True, restart=True),
    Setting("wifi.ip", "Static address", ADDRESS, ""),
    Setting("wifi.netmask", "Netmask", ADDRESS, "255.255.255.0"),
    Setting("wifi.gateway", "Gateway", ADDRESS, ""),
    Setting("wifi.dns", "DNS server", ADDRESS, ""),
    Setting("web.names", "Further host names", kinds.hostnames(128), "", advanced=True,
            hint="Names that your site's DNS gives this controller, between spaces."),
    Setting("password", "The device's password, hashed", kinds.text(1, 160), "", internal=True,
            secret=True),
    Setting("damage", "Damage found in the settings", kinds.choice("restored", "lost"), None,
            internal=True),
)

_CHANNEL = group(
    "Gauge",
    Setting("ch#.gauge", "Gauge", _GAUGES, "tpr280"),
    Setting("ch#.table", "File of the uploaded table", kinds.text(1, 32), "", internal=True),
    Setting("ch#.doubt", "Gauge before the damage", kinds.text(1, 32), None, internal=True),
    Setting("ch#.full_scale", "Manometer full scale", kinds.pressure(0.001, 100000), 1000.0),
    Setting("ch#.name", "Name", kinds.text(1, 16), "", advanced=True),
    Setting("ch#.divider", "Divider ratio", kinds.number(1, 50), 4.3, advanced=True),
    Setting("ch#.filter_ms", "Response time", kinds.integer(0, 4000), 400, unit="ms",
            advanced=True),
    Setting("ch#.gas_factor", "Gas factor", kinds.number(0.1, 10), 1.0, advanced=True),
    Setting("ch#.fault_below", "Fault below", _VOLTS, None, unit="V", advanced=True,
            hint="A lower signal is no pressure. Leave it empty for the gauge's own limit."),
    Setting("ch#.fault_above", "Fault above", _VOLTS, None, unit="V", advanced=True,
            hint="A higher signal is no pressure. Leave it empty for the gauge's own limit."),
    Setting("ch#.trust_under_range", "Take under range for vacuum", FLAG, False, advanced=True,
            hint="A cold cathode whose discharge has failed reads under range too."),
    Setting("ch#.cal_offset", "Calibration offset", kinds.number(-5, 5), 0.0, unit="V",
            advanced=True),
    Setting("ch#.cal_gain", "Calibration gain", kinds.number(0.25, 4), 1.0, advanced=True),
) + group(
    "Relay",
    Setting("ch#.relay", "Relay mode", _MODES, "below"),
    Setting("ch#.high", "High limit", _LIMIT, None),
    Setting("ch#.low", "Low limit", _LIMIT, None),
) + group(
    "Switching the head",
    Setting("ch#.enable", "Head is", _ENABLE, "always", advanced=True),
    Setting("ch#.on_below", "Switch on below", _LIMIT, None, advanced=True, when=_WHEN_AUTO),
    Setting("ch#.off_above", "Switch off above", _LIMIT, None, advanced=True, when=_WHEN_AUTO),
)

_FURTHER_RELAY = group(
    "Relay #",
    Setting("relay#.source", "Follows", _SOURCES, "ch1", advanced=True),
    Setting("relay#.mode", "Relay mode", _MODES, "below", advanced=True),
    Setting("relay#.high", "High limit", _LIMIT, None, advanced=True),
    Setting("relay#.low", "Low limit", _LIMIT, None, advanced=True),
)
# fmt: on

SETTINGS = (
    _DEVICE
    + WIRING
    + for_each(range(1, len(CHANNELS) + 1), _CHANNEL)
    + for_each((3, 4), _FURTHER_RELAY)
)
BY_KEY = {setting.key: setting for setting in SETTINGS}
