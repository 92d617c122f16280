"""Routes to look for networks and to try one."""

import _thread
import asyncio
from binascii import hexlify

from micropython import const

from app.errors import Refusal
from app.web.body import read_json, utf8

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller

_STEP_MS = const(100)
_MAX_NETWORKS = const(24)


async def join(request: "Request", controller: "Controller") -> "dict[str, Any]":
    """Answers at once, since the radio may change channel; GET /api/wifi has the outcome."""
    fields = await read_json(request)
    wifi = _idle_radio(controller)
    for key in fields:
        if not key.startswith("wifi."):
            raise Refusal(f"{key} is not a wifi setting", key=key)
    if not fields.get("wifi.ssid"):
        raise Refusal("wifi.ssid needs the network's name", key="wifi.ssid")
    if fields["wifi.ssid"] != controller.store["wifi.ssid"]:
        fields.setdefault("wifi.password", "")  # the saved one is for the saved network alone
    controller.store.check(fields)
    wifi.trial = {key: "" if value is None else value for key, value in fields.items()}
    wifi.tried = None
    return {"trying": fields["wifi.ssid"]}


async def scan(request: "Request", controller: "Controller") -> "dict[str, Any]":
    wifi = _idle_radio(controller)
    wifi.scanning = True
    try:
        while wifi.joining:  # it gives way to us
            await asyncio.sleep_ms(_STEP_MS)
        if not wifi.station.isconnected():
            wifi.station.disconnect()  # a scan finds nothing while the driver is retrying
        # In our own thread the scan would stop the bus and the relays for two seconds.
        result: list[Any] = [None, False]
        _thread.start_new_thread(_listen, (wifi.station, result))
        while not result[1]:
            await asyncio.sleep_ms(_STEP_MS)
    finally:
        wifi.scanning = False
    if result[0] is None:
        raise Refusal("the radio could not scan; try again", 409)
    return {"networks": _strongest(result[0])}


def _idle_radio(controller: "Controller") -> "Any":
    wifi = controller.wifi
    if not wifi or wifi.trial or wifi.is_busy():
        raise Refusal("the radio is busy with a scan, a trial or an update; try again", 409)
    return wifi


def _listen(station: "Any", result: "list[Any]") -> None:
    # No branch here: callbacks run at branches, and this thread's stack is too small for them.
    try:
        result[0] = station.scan()
    finally:
        result[1] = True


def _strongest(rows: "list[Any]") -> "list[dict[str, Any]]":
    """One entry for each name. Hidden networks have none, and are left out."""
    rows.sort(key=lambda row: -row[3])
    names: list[bytes] = []
    found = []
    for name, _, _, rssi, security, _ in rows:
        if name and name not in names and len(names) < _MAX_NETWORKS:
            names.append(name)
            entry = {"ssid": None, "rssi": rssi, "secured": security != 0}
            try:
                entry["ssid"] = utf8(name)
            except ValueError:
                entry["hex"] = hexlify(name).decode()
            found.append(entry)
    return found
