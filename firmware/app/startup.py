"""Builds the controller and runs it. The launcher calls `run`."""

import asyncio
import gc
import os

from app import events, files
from app.controller import Controller
from app.events import Events
from app.hardware import Hardware, serial_number
from app.settings.store import Store
from app.supervisor import keep_running, report, supervise
from app.transient import borrowed

if False:  # types only
    from machine import WDT

_RESET_CAUSES = {1: "power on", 2: "restart", 3: "watchdog", 4: "deep sleep", 5: "soft reset"}


def run(slot: str, watchdog: "WDT") -> None:
    """Ends only by a reset or by raising, and always with the outputs released."""
    controller = _build(slot, watchdog)
    try:
        controller.meter.start()
        controller.bus.start()
        controller.hold.port = controller.bus
        asyncio.run(_serve(controller))
    except Exception as error:
        report(controller, events.CRASH, "main", error)
        raise
    finally:
        _stop(controller)
    controller.hardware.reset()


def _build(slot: str, watchdog: "WDT") -> Controller:
    from app.bus.port import Port
    from app.measure.meter import Meter

    with borrowed("app.update.slots") as slots:
        manifest = slots.describe(slot)
    controller = Controller(slot, manifest["version"], manifest["build"], watchdog)
    controller.feed()
    if not files.exists(files.DATA):
        os.mkdir(files.DATA)
    store = controller.store = Store(
        files.DATA, "vacgauge-" + serial_number()[-6:], controller.hold
    )
    hardware = controller.hardware = Hardware(store)
    log = controller.events = Events(files.DATA, controller.hold)
    log.add(events.RESET, _RESET_CAUSES.get(hardware.reset_cause, "unknown"))

    def show_settings_warnings(_: object = None) -> None:
        log.set(events.SETTINGS_RESTORED, store.damage == "restored")
        log.set(events.SETTINGS_LOST, store.damage == "lost")
        log.set(events.SETTINGS_NEWER, any(key in store.values for key in store.kept))

    show_settings_warnings()
    store.watch(show_settings_warnings)
    log.save()
    controller.feed()
    controller.meter = Meter(controller)
    controller.bus = Port(controller)
    controller.feed()
    return controller


async def _serve(controller: Controller) -> None:
    services = [("bus", controller.bus.run)]
    if controller.store["modbus.map"] == "extended":
        services.append(("map", controller.bus.registers.run))
    services.append(("wifi", lambda: _start(controller, "app.wifi.manager", "run")))
    services.append(("web", lambda: _start(controller, "app.web.server", "serve")))
    if controller.store["modbus.tcp"]:
        services.append(("tcp", lambda: _start(controller, "app.plant.tcp", "serve")))
    services.append(("trial", lambda: _start(controller, "app.update.trial", "confirm")))
    for name, service in services:
        asyncio.create_task(keep_running(controller, name, service))
    await supervise(controller)


async def _start(controller: Controller, module_name: str, function: str) -> None:
    # Imported here, so that a service that cannot even load takes nothing else with it.
    gc.collect()
    with borrowed(module_name) as module:
        controller.feed()
        await getattr(module, function)(controller)


def _stop(controller: Controller) -> None:
    try:
        controller.meter.stop()
        with controller.hold:
            controller.bus.stop()
            controller.hold.port = None
    finally:
        controller.hardware.release_outputs()
    controller.events.save()
