"""Switches the radio on."""

import network

from app.boards.hardware import open_wlans
from app.network import static_address
from app.network.manager import Wifi

if False:  # types only
    from app.settings.store import Store
    from app.system import System


def switch_on(store: "Store", system: "System") -> Wifi:
    with system.hold:
        station, access_point = open_wlans()
        network.hostname(store["wifi.hostname"])
        access_point.active(True)
        # The key alone would leave it open.
        key = store["ap.password"]
        security = network.WLAN.SEC_WPA2 if key else network.WLAN.SEC_OPEN
        access_point.config(ssid=store["ap.ssid"], key=key, security=security)
        station.active(True)
    wifi = Wifi(station, access_point, store, system)
    wifi.ap_address = system.ap_address = access_point.ifconfig()[0]
    static_address.recall(wifi)
    return wifi
