"""Builds the controller's parts, once. Borrowed, so whatever stays is imported by `app.startup`."""

import os

from app import events, files, hardware
from app.bus.port import Port
from app.controller import Controller
from app.measure.meter import Meter
from app.settings.store import Store
from app.update import slots

if False:  # types only
    from machine import WDT

_RESET_CAUSES = {1: "power on", 2: "restart", 3: "watchdog", 4: "deep sleep", 5: "soft reset"}


def assemble(slot: str, watchdog: "WDT") -> Controller:
    manifest = slots.describe(slot)
    controller = Controller(slot, manifest["version"], manifest["build"], watchdog)
    controller.feed()
    if not files.exists(files.DATA):
        os.mkdir(files.DATA)
    name = "vacgauge-" + hardware.serial_number()[-6:]
    controller.store = Store(files.DATA, name, controller.hold)
    controller.hardware = hardware.build(controller.store)

    log = controller.events = events.Events(files.DATA, controller.hold)
    log.add(events.RESET, _RESET_CAUSES.get(controller.hardware.reset_cause, "unknown"))
    controller.show_settings_warnings()
    controller.store.watch(controller.show_settings_warnings)
    log.save()

    controller.feed()
    controller.meter = Meter(controller)
    controller.bus = Port(controller)
    controller.feed()
    _drop_constructors(controller)
    return controller


def services(store: Store) -> "list[tuple[str, str]]":
    """The module and function of each task that runs beside the bus. A new one goes here."""
    wanted = [("app.wifi.manager", "run"), ("app.web.server", "serve")]
    if store["modbus.tcp"]:
        wanted.append(("app.plant.tcp", "serve"))
    return wanted + [("app.update.trial", "confirm")]


def _drop_constructors(controller: Controller) -> None:
    """No more of these parts are ever made, so the code that makes them can leave the heap."""
    meter, bus = controller.meter, controller.bus
    parts = (controller, controller.hold, controller.store, controller.events)
    measuring = (meter, meter._converter, meter.trend, meter.channels[0], meter.channels[0].rule)
    for part in parts + measuring + (bus, bus.slave, bus.slave._framer, bus.registers):
        # Not `del`, after which MicroPython's table still points to the code.
        type(part).__init__ = None  # type: ignore[method-assign]
