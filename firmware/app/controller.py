"""What the parts of the running controller share. `app.startup` fills it."""

if False:  # types only
    from typing import Any

    from machine import WDT

    from app.bus.port import Port
    from app.events import Events
    from app.hardware import Hardware
    from app.measure.meter import Meter
    from app.settings.store import Store


class Hold:
    """`with hold:` around a flash write or another long C call. Re-entrant; never await in it.

    No callback runs during such a call, so a reply under way would leave DE high and jam the bus.
    """

    def __init__(self) -> None:
        self.port: Port | None = None
        self._depth = 0

    def __enter__(self) -> None:
        if self.port and not self._depth:
            self.port.hold()
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1
        if self.port and not self._depth:
            self.port.release()


class Controller:
    store: "Store"
    events: "Events"
    hardware: "Hardware"
    meter: "Meter"
    bus: "Port"

    def __init__(self, slot: str, version: str, build: str, watchdog: "WDT") -> None:
        self.slot = slot
        self.version = version
        self.build = build
        self.feed = watchdog.feed
        self.hold = Hold()
        self.wifi: Any = None
        self.uptime_s = 0
        self.serving = False  # the web server listens
        self.web_locked = False  # the PLC has shut out changes from the web
        self.uploading = False  # an update is arriving
        self.restart_wanted = False

    def restart(self) -> None:
        """Restart shortly, once the reply to whoever asked has left."""
        self.restart_wanted = True
