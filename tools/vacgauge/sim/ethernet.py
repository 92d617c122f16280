"""network.LAN as the ESP32 port's network_lan.c behaves, and the cable that is plugged into it."""

from collections.abc import Mapping
from typing import Any

from vacgauge.sim.addresses import Addressed
from vacgauge.sim.pinouts import PHY_LAN8720, PHY_W5500
from vacgauge.sim.radio import MAC, Radio

_INITIALIZED, _STARTED, _STOPPED, _LINK_UP, _LINK_DOWN, _GOT_IP = range(6)
_PHY_LAN8710 = 0
_ARGUMENTS = {"mdc", "mdio", "reset", "power", "spi", "cs", "int", "ref_clk", "ref_clk_mode"}


class Ethernet(Addressed):
    LEASE = ("192.168.2.50", "255.255.255.0", "192.168.2.1", "192.168.2.1")

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        self.part: Mapping[str, Any] | None = None
        self._plugged = self._dhcp = True
        self.reset()

    def reset(self) -> None:
        self._static = None
        self._installed = self._on = False
        self._idle_status = _INITIALIZED
        self._links_at = 0.0

    def plug(self, plugged: bool, dhcp: bool) -> None:
        if self._has_link() and not plugged:
            self._idle_status = _LINK_DOWN
        if plugged and not self._plugged:
            self._negotiate()
        self._plugged, self._dhcp = plugged, dhcp

    def _negotiate(self) -> None:
        self._links_at = self._radio.seconds() + self._radio.options.join_ms / 1000

    def _has_link(self) -> bool:
        return self._on and self._plugged and self._radio.seconds() >= self._links_at

    def install(self, **arguments: Any) -> None:
        """There is one instance, so later calls ignore their arguments."""
        if self._installed:
            return
        if set(arguments) - _ARGUMENTS != {"phy_addr", "phy_type"}:
            raise TypeError("'phy_addr' and 'phy_type' are required, and no unknown keyword")
        if not 0 <= arguments["phy_addr"] <= 31:
            raise ValueError("invalid phy address")
        if arguments["phy_type"] == _PHY_LAN8710:
            arguments["phy_type"] = PHY_LAN8720
        if arguments["phy_type"] not in (PHY_LAN8720, PHY_W5500):
            raise ValueError("invalid phy type")
        if not self.part or any(arguments.get(key) != value for key, value in self.part.items()):
            raise OSError("esp_eth_driver_install failed")
        self._installed = True

    def active(self, on: object = None, /) -> bool:
        if on is not None and bool(on) != self._on:
            self._on, self._idle_status = bool(on), _STARTED if on else _STOPPED
            self._negotiate()
        return self._on

    def isconnected(self) -> bool:
        return self._has_link() and bool(self._static or self._dhcp)

    def status(self) -> int:
        if self._has_link():
            return _GOT_IP if self.isconnected() else _LINK_UP
        return self._idle_status

    def config(self, query: str, /) -> bytes:
        if query != "mac":
            raise ValueError("unknown config param")
        return MAC[:5] + bytes([MAC[5] + 3])

    def describe(self) -> "dict[str, Any] | None":
        if not self.part:
            return None
        return {
            "active": self._on,
            "connected": self.isconnected(),
            "status": self.status(),
            "ifconfig": self.ifconfig(),
        }
