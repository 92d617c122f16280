"""What the parts of the running controller share. `app.assembly` fills it."""

from app.events import SETTINGS_LOST, SETTINGS_NEWER, SETTINGS_RESTORED

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from machine import ADC, I2C, UART, WDT, Pin, Timer

    from app.bus.port import Port
    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store


class Hardware:
    """`app.hardware` fills it."""

    serial: str
    reset_cause: int
    reset: "Callable[[], object]"
    relays: "list[Pin]"
    de: "Pin | None"
    button: "Pin"
    i2c: "I2C"  # with the ADS1115 only
    adcs: "list[ADC]"  # with ADC1 only
    uart: "UART"
    uart_pins: "dict[str, Any]"
    measure_timer: "Timer"
    bus_timer: "Timer"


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

    def show_settings_warnings(self, _: object = None) -> None:
        store, log = self.store, self.events
        log.set(SETTINGS_RESTORED, store.damage == "restored")
        log.set(SETTINGS_LOST, store.damage == "lost")
        log.set(SETTINGS_NEWER, any(key in store.values for key in store.kept))
