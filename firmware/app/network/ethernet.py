"""Ethernet on a W5500. The servers listen on every interface, so they need not know of it."""

import asyncio

import network
from machine import SPI, Pin
from micropython import const

from app.event_codes import ETHERNET_LOST

if False:  # types only
    from collections.abc import Sequence
    from typing import Any

    from app.boards.parts import Hardware
    from app.events import Events
    from app.settings.store import Store
    from app.system import System

_LINK_UP = const(3)
_HAS_ADDRESS = const(5)


async def run(hardware: "Hardware", store: "Store", events: "Events", system: "System") -> None:
    if not hardware.ethernet:
        return
    try:
        with system.hold:
            lan = _start(hardware.ethernet, store)
    except OSError as error:
        # Each further attempt would leak the driver's memory.
        system.lan_state = "failed"
        events.set(ETHERNET_LOST, True, f"the W5500 did not start: {error}")
        return
    was_connected = False
    while True:
        status = lan.status()
        connected = status == _HAS_ADDRESS
        waiting = "no address" if status == _LINK_UP else "no link"
        system.lan_state = "connected" if connected else waiting
        system.lan_address = lan.ifconfig()[0] if connected else ""
        # A port that was never plugged in is no fault.
        was_connected = was_connected or connected
        events.set(ETHERNET_LOST, was_connected and not connected)
        await asyncio.sleep(1)


def _start(pins: "Sequence[int]", store: "Store") -> "Any":
    clock, mosi, miso, select, interrupt, reset = pins
    network.hostname(store["wifi.hostname"])
    port: Any = network  # The stubs know no Ethernet on SPI.
    lan = port.LAN(
        phy_type=port.PHY_W5500,
        phy_addr=0,
        spi=SPI(1, sck=Pin(clock), mosi=Pin(mosi), miso=Pin(miso)),
        cs=Pin(select),
        int=Pin(interrupt, Pin.IN),
        reset=Pin(reset),
    )
    lan.active(True)
    address, gateway = store["ethernet.ip"], store["ethernet.gateway"]
    if address:
        dns = store["ethernet.dns"] or gateway or address  # The driver refuses 0.0.0.0 here.
        lan.ifconfig((address, store["ethernet.netmask"], gateway or "0.0.0.0", dns))
    return lan
