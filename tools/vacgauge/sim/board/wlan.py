"""network.WLAN and network.LAN. Their models are in the supervisor: radio.py and ethernet.py."""

from . import interrupts
from .host import call
from .pins import Pin, number_of

if False:  # types only
    from typing import Any

CONSTANTS = {
    "STA_IF": 0,
    "AP_IF": 1,
    "AUTH_OPEN": 0,
    "AUTH_WPA2_PSK": 3,
    "AUTH_WPA_WPA2_PSK": 4,
    "STAT_IDLE": 1000,
    "STAT_CONNECTING": 1001,
    "STAT_GOT_IP": 1010,
    "STAT_BEACON_TIMEOUT": 200,
    "STAT_NO_AP_FOUND": 201,
    "STAT_WRONG_PASSWORD": 202,
    "STAT_ASSOC_FAIL": 203,
    "STAT_CONNECT_FAIL": 203,
    "STAT_HANDSHAKE_TIMEOUT": 204,
    "STAT_NO_AP_FOUND_W_COMPATIBLE_SECURITY": 210,
    "PHY_LAN8710": 0,
    "PHY_LAN8720": 1,
    "PHY_W5500": 102,
    "ETH_INITIALIZED": 0,
    "ETH_STARTED": 1,
    "ETH_STOPPED": 2,
    "ETH_CONNECTED": 3,
    "ETH_DISCONNECTED": 4,
    "ETH_GOT_IP": 5,
}
_METHODS = (
    "active",
    "config",
    "connect",
    "disconnect",
    "ifconfig",
    "ipconfig",
    "isconnected",
    "status",
)
_interfaces: "dict[int, WLAN]" = {}
# Estimates: these calls wait for the radio's own task.
_SWITCH_US, _COMMAND_US = 50_000, 10_000


def _forward(device: str, name: str, args: "Any", keywords: "Any") -> "Any":
    result = call(device + name, *args, **keywords)
    if name == "active" and args:
        interrupts.spend(_SWITCH_US)
    elif name in ("connect", "disconnect") or (name == "config" and keywords):
        interrupts.spend(_COMMAND_US)
    return result


class _Lan:
    def __getattr__(self, name: str) -> "Any":
        if name not in _METHODS or name in ("connect", "disconnect"):
            raise AttributeError(f"'LAN' object has no attribute '{name}'")
        return lambda *args, **keywords: _forward("ethernet.", name, args, keywords)


_lan = _Lan()


def lan(id: "int | None" = None, *, spi: "Any" = None, **settings: "Any") -> _Lan:
    if id:
        raise ValueError("invalid LAN interface identifier")
    for name, value in settings.items():
        if isinstance(value, Pin):
            settings[name] = number_of(value)
    call("ethernet.install", spi=spi and spi._pins, **settings)
    return _lan


def hostname(*name: str) -> "Any":
    return call("radio.hostname", *name)


class WLAN:
    IF_STA = 0
    IF_AP = 1
    SEC_OPEN = 0
    SEC_WEP = 1
    SEC_WPA = 2
    SEC_WPA2 = 3
    SEC_WPA_WPA2 = 4
    SEC_WPA3 = 6
    SEC_WPA2_WPA3 = 7
    PM_NONE = 0
    PM_PERFORMANCE = 1
    PM_POWERSAVE = 2

    def __new__(cls, interface: int = 0) -> "WLAN":
        if interface not in (0, 1):
            raise ValueError("invalid WLAN interface identifier")
        if interface not in _interfaces:
            _interfaces[interface] = object.__new__(cls)
        return _interfaces[interface]

    def __init__(self, interface: int = 0) -> None:
        self._prefix = "access_point." if interface else "station."

    def __getattr__(self, name: str) -> "Any":
        if name not in _METHODS:
            raise AttributeError(f"'WLAN' object has no attribute '{name}'")
        return lambda *args, **keywords: _forward(self._prefix, name, args, keywords)

    def scan(self) -> "Any":
        duration_us = call("station.start_scan")
        if duration_us is None:
            return []
        if interrupts.thread is None:
            interrupts.block(duration_us)
        else:
            interrupts.sleep_us(duration_us)
        return call("station.finish_scan")
