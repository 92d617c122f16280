"""What the routes can ask for. A handler gets those that it names as its parameters."""

import os

from app.web.logins import Logins

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.measure.meter import Meter
    from app.measure.trend import Trend
    from app.modbus.port import Port
    from app.network.manager import Wifi
    from app.settings.store import Store
    from app.system import System


class Parts:
    def __init__(
        self,
        store: "Store",
        events: "Events",
        system: "System",
        meter: "Meter",
        contacts: "Any",
        trend: "Trend",
        port: "Port",
    ) -> None:
        if not hasattr(store, "change"):  # LEGACY

            async def change(changes: "Any", internal: bool = False) -> None:
                store.update(changes, internal)
                store.revision += 1

            store.revision, store.change = 0, change
            type(store).__getitem__ = lambda store, key: store.values.get(key)
        self.store = store
        self.events = events
        self.system = system
        self.meter = meter
        self.contacts = contacts
        self.trend = trend
        self.port = port
        self.wifi: Wifi | None = None  # once the radio has started
        self.logins = Logins(system)
        self.boot = 1 + int.from_bytes(os.urandom(3), "big")  # tells one start from the next
        # The values with which the settings that need a restart were put into effect.
        self.started_with: tuple[object, ...] = ()
