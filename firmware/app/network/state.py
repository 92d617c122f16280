"""The route that the WiFi page polls."""

from app.errors import Refusal

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller


async def state(request: "Request", controller: "Controller") -> "dict[str, Any]":
    wifi = controller.wifi
    if not wifi:
        raise Refusal("the radio has not started", 409)
    connected = wifi.station.isconnected() and not wifi.joining
    try:
        rssi = wifi.station.status("rssi") if connected else None
    except OSError:  # lost just now
        rssi = None
    return {
        "ssid": controller.store["wifi.ssid"],
        "address": wifi.station.ifconfig()[0] if connected else None,
        "rssi": rssi,
        "joining": wifi.joining or wifi.changed,
        "error": wifi.error,
        "trying": wifi.trial and wifi.trial["wifi.ssid"],
        "tried": wifi.tried,
        "ap_address": wifi.ap_address if wifi.access_point.active() else None,
    }
