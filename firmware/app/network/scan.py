"""Looks for networks."""

import _thread
import asyncio

from micropython import const

from app.errors import Refusal

if False:  # types only
    from typing import Any

    from app.network.manager import Wifi

_STEP_MS = const(100)
_MAX_NETWORKS = const(24)


async def scan(wifi: "Wifi") -> "list[tuple[bytes, int, bool]]":
    """Name, signal and whether it has a key, for the strongest of each name."""
    wifi.scanning = True
    try:
        while wifi.joining:  # it gives way to us
            await asyncio.sleep_ms(_STEP_MS)
        if not wifi.station.isconnected():
            with wifi.system.hold:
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
    return _strongest(result[0])


def _listen(station: "Any", result: "list[Any]") -> None:
    # No branch here: callbacks run at branches, and this thread's stack is too small for them.
    try:
        result[0] = station.scan()
    finally:
        result[1] = True


def _strongest(rows: "list[Any]") -> "list[tuple[bytes, int, bool]]":
    rows.sort(key=lambda row: -row[3])
    names = [b""]  # a hidden network has none, and is left out
    found: list[tuple[bytes, int, bool]] = []
    for name, _, _, rssi, security, _ in rows:
        if name not in names and len(found) < _MAX_NETWORKS:
            names.append(name)
            found.append((name, rssi, security != 0))
    return found
