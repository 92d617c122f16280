"""Writes a backup. Release 1.0.0 restores it if it uses nothing newer, and refuses it otherwise."""

import json

from app.errors import Refusal
from app.web.backup import FORMAT, LEFT_OUT, MAGIC

if False:  # types only
    from collections.abc import Iterator

    from app.settings.store import Store
    from app.system import System
    from vacuum.table import Table

# What 1.0.0 has; "ch." stands for both channels.
_FIRST_KEYS = """
 unit converter ads1115.address ap.ssid ap.always
 modbus.id modbus.baud modbus.parity modbus.stop_bits modbus.delay_ms modbus.gap_ms modbus.map
 modbus.order modbus.tcp modbus.tcp_write pins.sda pins.scl pins.adc1 pins.adc2 pins.rx pins.tx
 pins.de pins.relay1 pins.relay2 pins.button wifi.hostname wifi.ip wifi.netmask wifi.gateway
 wifi.dns ch.gauge ch.full_scale ch.divider ch.filter_ms ch.gas_factor ch.relay ch.high ch.low
 ch.cal_offset ch.cal_gain
""".replace("\n", " ")


def lines(store: "Store", system: "System") -> "Iterator[str]":
    """The file, with "" wherever other tasks should run."""
    yield f"{MAGIC} {FORMAT}\n# version {system.version}, serial {system.serial}\n"
    damaged = []
    for number in (1, 2):
        yield ""
        if store[f"ch{number}.gauge"] == "custom" and not _upload(store, system, number):
            damaged.append(f"ch{number}.gauge")
            yield f"# The table of channel {number} was damaged.\n"
    yield ""
    yield from _settings(store, damaged)
    for number in (1, 2):
        yield ""
        yield from _table(store, system, number)
    yield "[end]\n"


def _settings(store: "Store", damaged: "list[str]") -> "Iterator[str]":
    from app.settings import keys

    yield "[settings]\n# A setting behind a # has its default. To change it, remove the # too.\n"
    settings = store.public()
    del settings[LEFT_OUT]
    yield ""
    defaults = keys.preset(store.board_name)
    yield ""
    for key in sorted(settings):
        value = "none" if key in damaged else settings[key]
        is_default = value == defaults.get(key)
        if is_default and value == store.board_name:
            continue  # A name that this board made for itself must not be copied to another.
        name = key.replace("ch1.", "ch.").replace("ch2.", "ch.")
        mark = "# " if is_default and f" {name} " not in _FIRST_KEYS else ""
        yield f"{mark}{key} = {json.dumps(value)}\n"


def _table(store: "Store", system: "System", number: int) -> "Iterator[str]":
    table = _upload(store, system, number)
    if table:
        from vacuum import download

        # 1.0.0 would skip the comment that names the interpolation, and read wrong pressures.
        yield f"[{'linear ' * (table.interpolation == 'linear')}table {number}]\n"
        yield from download.lines(table)
        table.release()


def _upload(store: "Store", system: "System", number: int) -> "Table | None":
    from app.settings.gauge_table import table_of

    try:
        with system.hold:
            return table_of(store, number - 1, True)
    except Refusal:
        return None
