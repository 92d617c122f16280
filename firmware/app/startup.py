"""Builds the controller's parts, hands each what it needs, and runs them until a restart."""

import asyncio
import gc
import os

import machine

from app import event_codes, files, services
from app.boards import hardware as board
from app.controller import Controller
from app.events import Events
from app.measure.meter import Meter
from app.modbus.setup import open_port
from app.settings.store import Store
from app.supervisor import keep_running, report, supervise
from app.update import slots
from app.web.parts import Parts

_RESET_CAUSES = {1: "power on", 2: "restart", 3: "watchdog", 4: "deep sleep", 5: "soft reset"}


def run(slot: str, watchdog: machine.WDT) -> None:
    """Ends only by a reset or by raising, and always with the outputs released."""
    gc.threshold(8192)
    manifest = slots.describe(slot)
    serial, cause = board.serial_number(), machine.reset_cause()
    system = Controller(slot, manifest["version"], manifest["build"], serial, cause, watchdog.feed)
    if not files.exists(files.DATA):
        os.mkdir(files.DATA)
    store = system.store = Store(files.DATA, "vacgauge-" + serial[-6:], system.hold)
    events = system.events = Events(files.DATA, system)
    events.add(event_codes.RESET, _RESET_CAUSES.get(cause, "unknown"))
    hardware = system.hardware = board.build(store, events, system)
    system.show_settings_warnings()
    store.watch(system.show_settings_warnings)
    events.save()
    system.feed()
    meter = system.meter = Meter(system)
    port, tasks = open_port(hardware, store, events, system, meter, None)
    tasks += services.wanted(Parts(store, events, system, meter, None, meter.trend, port), hardware)
    system.feed()
    try:
        meter.start()
        port.start()
        system.hold.port = port
        for name, service in tasks:
            asyncio.create_task(keep_running(system, name, service))
        asyncio.run(supervise(system))
    except Exception as error:
        report(system, event_codes.CRASH, "main", error)
        raise
    finally:
        meter.stop()
        with system.hold:
            port.stop()
            system.hold.port = None
        events.save()
    machine.reset()
