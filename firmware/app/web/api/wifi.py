"""The networks: their state, a scan, and a trial."""

from binascii import hexlify

from app.errors import Refusal
from app.web.route import route
from app.web.utf8 import utf8

if False:  # types only
    from typing import Any

    from microdot import Response

    from app.network.manager import Wifi
    from app.settings.store import Store
    from app.system import System


@route("GET", "/api/wifi")
async def state(wifi: "Wifi | None", store: "Store", system: "System") -> "dict[str, Any]":
    if not wifi:
        raise Refusal("the radio has not started", 409)
    connected = wifi.station.isconnected() and not wifi.joining
    try:
        with system.hold:
            rssi = wifi.station.status("rssi") if connected else None
    except OSError:  # lost just now
        rssi = None
    confirm = ethernet = None
    if wifi.reach_by_s:
        seconds_left = max(wifi.reach_by_s - system.uptime_s, 0)
        confirm = {"address": system.address, "seconds_left": seconds_left}
    if store["ethernet"] not in (None, "none"):
        ethernet = {"state": system.lan_state, "address": system.lan_address or None}
    ssid = store["wifi.ssid"]
    return {
        "ssid": ssid,
        "address": wifi.station.ifconfig()[0] if connected else None,
        "rssi": rssi,
        "joining": wifi.joining or wifi.changed,
        "error": wifi.error,
        "held_off": bool(ssid) and not (connected or wifi.joining) and wifi.has_guest(),
        "unreached": wifi.is_unreached() and wifi.visited != wifi.static_address(),
        "trying": wifi.trial and wifi.trial["wifi.ssid"],
        "confirm": confirm,
        "tried": wifi.tried,
        "ap_address": system.ap_address or None,
        "ethernet": ethernet,
    }


@route("PUT", "/api/wifi")
async def join(fields: "dict[str, Any]", wifi: "Wifi | None", store: "Store") -> "dict[str, Any]":
    """Answers at once, since the radio may change channel; GET /api/wifi has the outcome."""
    if not (wifi and wifi.reach_by_s):  # One who has mistyped an address need not wait it out.
        wifi = _idle(wifi)
    for key in fields:
        if not key.startswith("wifi."):
            raise Refusal(f"{key} is not a wifi setting", key=key)
    if not fields.get("wifi.ssid"):
        raise Refusal("wifi.ssid needs the network's name", key="wifi.ssid")
    if fields["wifi.ssid"] != store["wifi.ssid"]:
        fields.setdefault("wifi.password", "")  # the saved one is for the saved network alone
    store.check(fields)
    changes = {key: "" if value is None else value for key, value in fields.items()}
    if wifi.is_guest(changes.get("wifi.ip", store["wifi.ip"])):
        raise Refusal("wifi.ip lies in the network of the controller's access point", key="wifi.ip")
    wifi.trial, wifi.tried, wifi.reach_by_s = changes, None, 0
    return {"trying": fields["wifi.ssid"]}


@route("POST", "/api/wifi/scan", "open")
async def scan(request: "Any", wifi: "Wifi | None") -> "Response":
    from app.network.scan import scan

    request.stream.give_turn()  # a scan takes seconds, and little memory
    networks = await scan(_idle(wifi))
    await request.stream.take_turn()
    from app.web.reply import json_list

    return json_list((_described(*network) for network in networks), '{"networks": [', "]}")


def _described(name: bytes, rssi: int, secured: bool) -> "dict[str, Any]":
    entry: dict[str, Any] = {"ssid": None, "rssi": rssi, "secured": secured}
    try:
        entry["ssid"] = utf8(name)
    except ValueError:
        entry["hex"] = hexlify(name).decode()
    return entry


def _idle(wifi: "Wifi | None") -> "Wifi":
    if not wifi or wifi.trial or wifi.is_busy():
        raise Refusal("the radio is busy with a scan, a trial or an update; try again", 409)
    return wifi
