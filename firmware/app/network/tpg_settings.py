"""Our settings as the values of the TPG 26x's mnemonics, and back."""

from app import memory
from app.errors import Refusal
from app.settings.keys import CHANNELS
from app.switching.contacts import FIRST_ENABLE, RELAYS
from tpg26x import BAD_PARAMETER, NO_HARDWARE, NOT_NOW, Refused
from vacuum import units

if False:  # types only
    from typing import Any

    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

_UNITS = ("mbar", "Torr", "Pa")
_SOURCES = ("ch1", "ch2", "combined")
_FILTERS_MS = (40, 400, 2000)  # fast, medium, slow
_FIXED, _OFF, _ON = 0, 1, 2
_BEYOND_RANGE = 1.05  # A limit this far outside the gauge's range is taken for its end.


def values(
    mnemonic: str, unit: str, store: "Store", system: "System", contacts: "Contacts"
) -> "list[Any]":
    if mnemonic == "PNR":
        return ["vacgauge " + system.version]
    if mnemonic == "BAU":
        return [0]
    if mnemonic == "SPS":
        return [contacts.closed >> index & 1 for index in range(RELAYS)]
    if mnemonic.startswith("SP"):
        prefix = _relay(mnemonic)
        limits = [units.from_mbar(store[prefix + side] or 0, unit) for side in ("low", "high")]
        return [_source(store, prefix)] + limits
    return [_of_channel(mnemonic, index, store, contacts) for index in range(len(CHANNELS))]


def _of_channel(mnemonic: str, index: int, store: "Store", contacts: "Contacts") -> "Any":
    prefix = CHANNELS[index]
    if mnemonic == "TID":
        return _identity(store, index)
    if mnemonic == "SEN":
        if store[prefix + "enable"] == "always":
            return _FIXED
        return _ON if contacts.closed >> FIRST_ENABLE + index & 1 else _OFF
    if mnemonic == "FIL":
        response_ms = store[prefix + "filter_ms"]
        return (response_ms > 100) + (response_ms > 1000)
    return store[prefix + "gas_factor"]


def _identity(store: "Store", index: int) -> str:
    """The Pfeiffer head of the same kind and nearest range."""
    gauge = store.gauges[index]
    if not gauge:
        return "noSEn"
    lowest = gauge.range()[0]
    if gauge.kind == "combined":
        return "TPR" if lowest > 1e-6 else "PKR" if lowest > 8e-10 else "PBR"
    if gauge.kind == "cold-cathode":
        return "IKR9" if lowest > 2e-10 else "IKR11"
    return {"pirani": "TPR", "hot-cathode": "IMR", "manometer": "CMR"}.get(gauge.kind, "noid")


def _relay(mnemonic: str) -> str:
    """What the keys of that setpoint's relay begin with."""
    number = int(mnemonic[2])
    return CHANNELS[number - 1] if number <= len(CHANNELS) else f"relay{number}."


def _source(store: "Store", prefix: str) -> int:
    return _SOURCES.index(store[prefix + "source"] or prefix[:-1])


def change(mnemonic: str, given: "list[Any]", unit: str, store: "Store", system: "System") -> None:
    if not store["tpg.tcp_write"] or system.web_locked or memory.turn.locked():
        raise Refused(NOT_NOW)
    if mnemonic == "UNI":
        changes: dict[str, Any] = {"unit": _UNITS[given[0]]}
    elif mnemonic.startswith("SP"):
        changes = _setpoint(_relay(mnemonic), given, unit, store)
    else:
        changes = dict(
            _for_channel(mnemonic, prefix, value, store)
            for prefix, value in zip(CHANNELS, given)
            if value is not None
        )
    try:
        store.update(changes)
    except Refusal as refusal:
        raise Refused(BAD_PARAMETER if refusal.status == 400 else NOT_NOW)
    except MemoryError:
        raise Refused(NOT_NOW)


def _for_channel(mnemonic: str, prefix: str, value: "Any", store: "Store") -> "tuple[str, Any]":
    if mnemonic == "FIL":
        return prefix + "filter_ms", _FILTERS_MS[value]
    if mnemonic == "CAL":
        return prefix + "gas_factor", value
    if store[prefix + "enable"] == "always":
        raise Refused(NO_HARDWARE)
    # A head that has a guard is never switched on past it.
    on = "on" if store[prefix + "on_below"] is None else "auto"
    return prefix + "enable", on if value == _ON else "off"


def _setpoint(prefix: str, given: "list[Any]", unit: str, store: "Store") -> "dict[str, Any]":
    changes: dict[str, Any] = {}
    source, low, high = given
    if source is None:
        span = store.limit_range(prefix + "low")
    elif prefix in CHANNELS or source >= len(CHANNELS):
        raise Refused(BAD_PARAMETER)  # Relays 1 and 2 stay with their channels.
    else:
        changes[prefix + "source"] = _SOURCES[source]
        span = store.limit_range(CHANNELS[source] + "low")
    for side, limit in (("low", low), ("high", high)):
        if limit == 0:
            changes[prefix + side] = None
        elif limit:
            mbar = units.to_mbar(limit, unit)
            if not span or not span[0] / _BEYOND_RANGE <= mbar <= span[1] * _BEYOND_RANGE:
                raise Refused(BAD_PARAMETER)
            changes[prefix + side] = mbar if unit == "mbar" else f"{limit:.5e} {unit}"
    return changes
