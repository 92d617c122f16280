"""What the parts of the running controller share. `app.assembly` fills it."""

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

    def adapt_hardware(self, store: "Any", hardware: "Any") -> "Any":
        hardware.serial, hardware.reset_cause = self.serial, self.reset_cause
        if not hasattr(hardware, "outputs"):
            from app.boards import adc1, ads1115

            hardware.outputs = [pin.value for pin in hardware.relays] + [None] * 5
            hardware.analog, hardware.sound, hardware.tick = None, True, bool
            if store["converter"] == "adc1":
                old: Any = adc1.Converter(hardware.adcs)
            else:
                old = ads1115.Converter(hardware.i2c, store["ads1115.address"])
            old.range_for = lambda volts: (volts,) + old.select_range(0, volts)
            old.use_range = old.select_range
            hardware.converter = old
        return hardware

    def adapt(self, store, events, hardware, meter, contacts, make):  # type: ignore[no-untyped-def]
        import sys

        from app.settings.gauge_table import table_of

        sys.modules["app.settings.schema"] = _Schema  # type: ignore[assignment]

        self.store, self.events, self.hardware, self.meter = store, events, hardware, meter
        kind = type(meter.channels[0])
        kind.relay = property(lambda own: contacts.closed >> meter.channels.index(own) & 1)
        kind.table = property(lambda own: table_of(store, meter.channels.index(own)))
        meter.trend = make(meter, self)
        return meter.trend


class _Schema:
    @staticmethod
    def find(key: str) -> "Any":
        from app.settings.values import _rule

        return [0, 0, 0, _rule(key)[1]]
