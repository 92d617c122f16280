"""Keeps the controller reachable: the station when it can be, the access point otherwise."""

import asyncio

from micropython import const

from app.event_codes import WIFI_LOST
from app.network import dns

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.settings.store import Store
    from app.system import System

_TICK_MS = const(1000)
_FIRST_RETRY_S = const(2)
_LAST_RETRY_S = const(60)
_FAREWELL_S = const(30)  # for a phone on the access point to read where the station is


class Wifi:
    """`app.network.radio` makes it, with the access point on."""

    ap_address = ""
    trial: "dict[str, Any] | None" = None  # settings to try before they are kept
    tried: "dict[str, Any] | None" = None  # how the last trial ended
    reach_by_s = 0  # the uptime until which a static address on trial waits to be reached
    visited = ""  # our address on the plant's network at which a request last arrived
    proven = ""  # the static address that is known to be reachable
    error: "str | None" = None  # why the saved network was not joined
    changed = True  # the saved settings have yet to be tried
    joining = scanning = False

    def __init__(
        self, station: "Any", access_point: "Any", store: "Store", system: "System"
    ) -> None:
        self.station = station
        self.access_point = access_point
        self.store = store
        self.system = system

    async def run(self, events: "Events") -> None:
        responder: Any = asyncio.create_task(dns.serve(self.ap_address))
        notice = self._notice_change
        self.store.watch(notice)
        self.system.radio_up = True
        pause_s = _FIRST_RETRY_S
        retry_s = farewell_s = 0
        try:
            while not responder.done():
                try:
                    now = self.system.uptime_s
                    connected = self._follow_station(events)
                    wired = self.system.lan_address and not self.store["wifi.ssid"]
                    settled = (connected or wired) and not (self.trial or self.changed)
                    if settled:
                        pause_s, retry_s, self.error = _FIRST_RETRY_S, now + _FIRST_RETRY_S, None
                    needed = not settled or self.store["ap.always"] or self.is_unreached()
                    if needed:
                        farewell_s = now + _FAREWELL_S
                    self._switch_access_point(needed or (now < farewell_s and self.has_guest()))
                    # Each attempt scans, which disturbs whoever is using the access point.
                    lost = self.store["wifi.ssid"] and not connected
                    retry = lost and now >= retry_s and not self.has_guest()
                    if (self.trial or self.changed or retry) and not self.is_busy():
                        await self._join()
                        now = self.system.uptime_s
                        retry_s, pause_s = now + pause_s, min(2 * pause_s, _LAST_RETRY_S)
                        farewell_s = now + _FAREWELL_S
                        continue
                except MemoryError:
                    pass  # Another job has filled the heap for a moment.
                await asyncio.sleep_ms(_TICK_MS)
            await responder
        finally:
            self.system.radio_up = False
            self.store.unwatch(notice)
            responder.cancel()

    def _notice_change(self, keys: "list[str]") -> None:
        for key in keys:
            if key.startswith("wifi.") and key != "wifi.hostname":
                self.changed = True

    def _follow_station(self, events: "Events") -> bool:
        connected: bool = self.station.isconnected()
        self.system.address = self.station.ifconfig()[0] if connected else ""
        if connected or not self.changed:
            events.set(WIFI_LOST, bool(self.store["wifi.ssid"]) and not connected)
        if self.is_unreached() and self.visited == self.static_address():
            from app.network.static_address import remember

            remember(self, self.visited)
        return connected

    def _switch_access_point(self, on: bool) -> None:
        if on != bool(self.system.ap_address):
            with self.system.hold:
                self.access_point.active(on)
            self.system.ap_address = self.ap_address if on else ""

    async def _join(self) -> None:
        self.joining = True
        try:
            if self.trial:
                from app.network.trial import try_out

                await try_out(self, self.trial)
            else:
                from app.network.joining import join_saved

                await join_saved(self)
        finally:
            self.joining = False

    def notice_visit(self, host: str, peer: str) -> None:
        # A phone on the access point can reach the station's address, whatever that is.
        if host in (self.system.address, self.system.lan_address) and not self.is_guest(peer):
            self.visited = host

    def static_address(self) -> str:
        """That of the network which the access point gives way to, if it has one."""
        return self.store["wifi.ip" if self.store["wifi.ssid"] else "ethernet.ip"] or ""

    def is_unreached(self) -> bool:
        """Whether the saved address is a static one at which nobody has found us yet."""
        return self.static_address() not in ("", self.proven)

    def is_guest(self, peer: str) -> bool:
        return peer.startswith(self.ap_address[: self.ap_address.rfind(".") + 1])

    def has_guest(self) -> bool:
        return bool(self.system.ap_address and self.access_point.isconnected())

    def is_busy(self) -> bool:
        return self.scanning or self.system.updating
