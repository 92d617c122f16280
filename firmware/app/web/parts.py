"""What the routes can ask for. A handler gets those that it names as its parameters."""

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.measure.meter import Meter
    from app.measure.trend import Trend
    from app.modbus.port import Port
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
        self.store = store
        self.events = events
        self.system = system
        self.meter = meter
        self.contacts = contacts
        self.trend = trend
        self.port = port
        self.wifi: Any = None  # once the radio has started
