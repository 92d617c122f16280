"""Keeps the controller reachable: the station when it can be, the access point otherwise."""

import asyncio

from micropython import const

from app import events
from app.network import dns
from app.transient import borrowed

if False:  # types only
    from typing import Any

    from app.controller import Controller

_TICK_MS = const(250)
_FIRST_RETRY_S = const(2)
_LAST_RETRY_S = const(60)
_FAREWELL_S = const(30)  # for a phone on the access point to read where the station is


async def run(controller: "Controller") -> None:
    await Wifi(controller).run()


class Wifi:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        with borrowed("app.boards.hardware") as hardware:
            self.station, self.access_point = hardware.open_wlans()
        self.ap_address = ""
        self.trial: dict[str, Any] | None = None  # settings to try before they are kept
        self.tried: dict[str, Any] | None = None  # how the last trial ended
        self.error: str | None = None  # why the saved network was not joined
        self.changed = True  # the saved settings have yet to be tried
        self.joining = self.scanning = False

    async def run(self) -> None:
        store = self.controller.store
        with borrowed("app.network.radio") as radio:
            radio.switch_on(self)
        del radio
        self.controller.wifi = self
        responder = asyncio.create_task(dns.serve(self.ap_address))
        store.watch(self._notice)
        try:
            await self._keep_up(responder)
        finally:
            store.unwatch(self._notice)
            responder.cancel()

    def _notice(self, keys: "list[str]") -> None:
        if any(key.startswith("wifi.") and key != "wifi.hostname" for key in keys):
            self.changed = True

    async def _keep_up(self, responder: "Any") -> None:
        controller = self.controller
        pause_s = _FIRST_RETRY_S
        retry_s = farewell_s = 0
        while not responder.done():
            now = controller.uptime_s
            connected = self.station.isconnected()
            settled = connected and not (self.trial or self.changed)
            if settled:
                pause_s, retry_s, self.error = _FIRST_RETRY_S, now + _FIRST_RETRY_S, None
            wanted = not settled or controller.store["ap.always"]
            if wanted:
                farewell_s = now + _FAREWELL_S
            wanted = wanted or (now < farewell_s and self.has_guest())
            if wanted != self.access_point.active():
                self.access_point.active(wanted)
            ssid = controller.store["wifi.ssid"]
            if connected or not self.changed:
                controller.events.set(events.WIFI_LOST, bool(ssid) and not connected)
            # Each attempt scans, which disturbs whoever is using the access point.
            retry = ssid and not connected and now >= retry_s and not self.has_guest()
            if (self.trial or self.changed or retry) and not self.is_busy():
                await self._join()
                retry_s, pause_s = controller.uptime_s + pause_s, min(2 * pause_s, _LAST_RETRY_S)
                farewell_s = controller.uptime_s + _FAREWELL_S
            await asyncio.sleep_ms(_TICK_MS)
        await responder

    async def _join(self) -> None:
        with borrowed("app.network.radio") as radio:
            await radio.join(self)

    def has_guest(self) -> bool:
        return bool(self.access_point.active() and self.access_point.isconnected())

    def is_busy(self) -> bool:
        return self.scanning or self.controller.updating
