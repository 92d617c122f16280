"""What the routes can ask for. A handler gets those that it names as its parameters."""

import os

from app.web.logins import Logins

if False:  # types only
    from app.events import Events
    from app.measure.meter import Meter
    from app.measure.trend import Trend
    from app.modbus.port import Port
    from app.network.manager import Wifi
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System


class Parts:
    def __init__(
        self,
        store: "Store",
        events: "Events",
        system: "System",
        meter: "Meter",
        contacts: "Contacts",
        trend: "Trend",
        port: "Port",
    ) -> None:
        from app.settings.keys import restart_keys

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
        self.started_with = tuple(store[key] for key in restart_keys())
