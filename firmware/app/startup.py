"""Runs the controller, from its start to the release of its outputs."""

import asyncio
import gc

# These stay for good. Loaded by the borrowed `app.assembly`, they would be dropped with it.
import app.bus.port
import app.controller
import app.errors
import app.files
import app.measure.meter
import app.settings.store  # noqa: F401
from app import events
from app.supervisor import keep_running, report, supervise
from app.transient import borrowed

if False:  # types only
    from machine import WDT

    from app.controller import Controller


def run(slot: str, watchdog: "WDT") -> None:
    """Ends only by a reset or by raising, and always with the outputs released."""
    with borrowed("app.assembly") as assembly:
        controller: Controller = assembly.assemble(slot, watchdog)
        services = assembly.services(controller.store)
    del assembly
    try:
        controller.meter.start()
        controller.bus.start()
        controller.hold.port = bus = controller.bus
        asyncio.create_task(keep_running(controller, "bus", bus.run))
        if hasattr(bus.registers, "run"):
            asyncio.create_task(keep_running(controller, "map", bus.registers.run))
        for name, function in services:
            asyncio.create_task(keep_running(controller, name, _serve, controller, name, function))
        asyncio.run(supervise(controller))
    except Exception as error:
        report(controller, events.CRASH, "main", error)
        raise
    finally:
        controller.meter.stop()
        with controller.hold:
            controller.bus.stop()
            controller.hold.port = None
        controller.events.save()
    controller.hardware.reset()


async def _serve(controller: "Controller", name: str, function: str) -> None:
    # Imported here, so that a service that cannot even load takes nothing else with it.
    gc.collect()
    with borrowed(name) as module:
        controller.feed()
        await getattr(module, function)(controller)
