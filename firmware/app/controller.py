"""What the parts of the running controller share. `app.assembly` fills it."""

from app.events import SETTINGS_LOST, SETTINGS_NEWER, SETTINGS_RESTORED
from app.system import System

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from machine import ADC, I2C, UART, Pin, Timer

    from app.events import Events
    from app.measure.meter import Meter
    from app.modbus.port import Port
    from app.settings.store import Store


class Hardware:
    """`app.boards.hardware` fills it."""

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


class Controller(System):
    store: "Store"
    events: "Events"
    hardware: "Hardware"
    meter: "Meter"
    bus: "Port"
    wifi: "Any" = None

    def show_settings_warnings(self, _: object = None) -> None:
        store, log = self.store, self.events
        log.set(SETTINGS_RESTORED, store.damage == "restored")
        log.set(SETTINGS_LOST, store.damage == "lost")
        log.set(SETTINGS_NEWER, any(key in store.values for key in store.kept))
