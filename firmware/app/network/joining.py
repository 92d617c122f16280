"""One attempt to join a network."""

import asyncio

import network
from micropython import const

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from app.network.manager import Wifi

_STEP_MS = const(100)
_STEPS = const(200)
_STALE_STEPS = const(90)  # by then the driver has searched three times
_REPLY_LEAVES_MS = const(300)
INTERRUPTED = "the attempt was interrupted"


async def join_saved(wifi: "Wifi") -> None:
    first, wifi.changed = wifi.changed, False

    def must_stop() -> bool:
        in_the_way = wifi.has_guest() and not first
        return bool(wifi.trial or wifi.changed or wifi.is_busy() or in_the_way)

    error: str | None = INTERRUPTED
    try:
        error = await attempt(wifi, wifi.store, must_stop)
    finally:
        if error == INTERRUPTED:
            wifi.changed = wifi.changed or first
        else:
            wifi.error = error


async def attempt(wifi: "Wifi", settings: "Any", must_stop: "Callable[[], bool]") -> "str | None":
    """Leave the present network and join the given one. Returns why that failed, if it did."""
    station, hold = wifi.station, wifi.system.hold
    await asyncio.sleep_ms(_REPLY_LEAVES_MS if station.isconnected() else 0)
    wifi.system.address = ""
    try:
        with hold:
            station.disconnect()
        await asyncio.sleep_ms(_STEP_MS)
        if not settings["wifi.ssid"]:
            return None
        with hold:
            # Left alone, the driver retries for ever, and dozes between beacons.
            station.config(reconnects=2, pm=network.WLAN.PM_NONE)
            _set_address(station, settings)
            # The status keeps the previous attempt's failure until this one has a result.
            stale = station.status()
            station.connect(settings["wifi.ssid"], settings["wifi.password"])
        error = await _outcome(station, stale, must_stop)
        with hold:
            if error:
                station.disconnect()
            else:
                wifi.system.address = station.ifconfig()[0]
        return error
    except (OSError, RuntimeError) as failure:
        return f"the radio refused: {failure}"


def _set_address(station: "Any", settings: "Any") -> None:
    address, gateway = settings["wifi.ip"], settings["wifi.gateway"]
    if address:
        # ESP-IDF refuses 0.0.0.0 as the DNS server.
        server = settings["wifi.dns"] or gateway or address
        station.ifconfig((address, settings["wifi.netmask"], gateway or "0.0.0.0", server))
    else:
        station.ipconfig(dhcp4=True)


async def _outcome(station: "Any", stale: int, must_stop: "Callable[[], bool]") -> "str | None":
    for step in range(_STEPS):
        await asyncio.sleep_ms(_STEP_MS)
        status = station.status()
        if status == network.STAT_GOT_IP:
            return None
        if must_stop():
            return INTERRUPTED
        if status != stale or step >= _STALE_STEPS:
            stale = 0
            if status not in (network.STAT_IDLE, network.STAT_CONNECTING) and not _joined(station):
                break
    return (
        "the network gave no address: does it have DHCP?" if _joined(station) else _reason(status)
    )


def _joined(station: "Any") -> bool:
    """True from the association on, even without an address."""
    try:
        station.status("rssi")
    except OSError:
        return False
    return True


def _reason(status: int) -> str:
    # The numbers are ESP-IDF's reasons for a disconnection.
    if status == 201:
        return "no network of that name is in range (2.4 GHz only)"
    if status in (2, 15, 202, 204):
        return "the password was not accepted"
    if status in (210, 211):
        return "the network's security does not match: is the password missing, or not needed?"
    if status in (network.STAT_IDLE, network.STAT_CONNECTING):
        return "the network did not let us in: check the password"
    return f"the network ended the attempt (reason {status})"
