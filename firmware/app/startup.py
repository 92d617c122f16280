"""Builds the controller's parts, hands each what it needs, and runs them until a restart."""

import asyncio
import os

import machine

from app import event_codes, files, flash, memory
from app.events import Events
from app.measure.meter import Meter
from app.measure.trend import Trend
from app.settings.store import Store
from app.supervisor import Supervisor, report
from app.system import System
from app.web.parts import Parts

if False:  # types only
    from app.boards.parts import Hardware
    from app.services import Service
    from app.settings.store import Values


def run(slot: str, watchdog: machine.WDT) -> None:
    """Ends only by a reset or by raising, and always with the outputs released."""
    parts, hardware, services = memory.call_once(_build, (slot, watchdog))
    supervisor = Supervisor(parts, hardware)
    parts.store.watch(supervisor.show_warnings)
    supervisor.show_warnings()
    parts.events.save()
    hold = parts.system.hold
    try:
        parts.meter.start()
        parts.port.start()
        hold.port = parts.port
        for name, service in services:
            asyncio.create_task(supervisor.keep_running(name, service))
        asyncio.run(supervisor.run())
    except Exception as error:
        report(parts.events, event_codes.CRASH, "main", error)
        raise
    finally:
        parts.meter.stop()
        parts.contacts.release_all()
        with hold:
            parts.port.stop()
            hold.port = None
        parts.events.save()
    machine.reset()


def _build(slot: str, watchdog: machine.WDT) -> "tuple[Parts, Hardware, list[Service]]":
    system = _describe_system(slot, watchdog)
    memory.read_code_under(system.hold)
    if not files.exists(files.DATA):
        os.mkdir(files.DATA)
    events = Events(files.DATA, system)
    causes = ("unknown", "power on", "restart", "watchdog", "deep sleep", "soft reset")
    events.add(event_codes.RESET, causes[system.reset_cause if system.reset_cause < 6 else 0])
    store = Store(files.DATA, "vacgauge-" + system.serial[-6:], system.hold, _check_board)
    store.events = events
    memory.suit_collecting_to(store.held)
    system.feed()
    hardware = _open_hardware(store, events, system)
    meter = Meter(len(store.gauges), hardware.converter, hardware.measure_timer, events)

    from app.modbus.setup import open_port
    from app.services import wanted
    from app.switching.opening import open_contacts

    contacts = open_contacts(hardware, store, events, meter)
    system.feed()
    port, services = open_port(hardware, store, events, system, meter, contacts)
    parts = Parts(store, events, system, meter, contacts, Trend(meter, system), port)
    services += wanted(parts, hardware)
    flash.remount()  # Last, since nothing waits for the flash before measuring starts.
    memory.reopen_code(slot)
    system.feed()
    return parts, hardware, services


def _describe_system(slot: str, watchdog: machine.WDT) -> System:
    from app.boards.hardware import serial_number
    from app.update.slots import describe

    manifest = describe(slot)
    version, build = manifest["version"], manifest["build"]
    return System(slot, version, build, serial_number(), machine.reset_cause(), watchdog.feed)


def _open_hardware(store: Store, events: Events, system: System) -> "Hardware":
    from app.boards.hardware import build

    return build(store, events, system)


def _check_board(store: Store, proposed: "Values", sent: "Values") -> None:
    """Refuse what this chip cannot do, or cannot hold."""
    if _is_about_wiring(sent):
        from app.boards.rules import check

        check(store, proposed, sent)
    memory.check_fits(proposed, sent)


def _is_about_wiring(sent: "Values") -> bool:
    from app.settings.keys import any_wiring

    return any_wiring(sent)
