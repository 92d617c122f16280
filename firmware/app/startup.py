"""Runs the controller, from its start to the release of its outputs."""

import asyncio
import gc

from micropython import const

from app import events, transient
from app.supervisor import keep_running, report, supervise
from app.transient import borrowed

if False:  # types only
    from machine import WDT

    from app.controller import Controller

# A module that a borrowed one loads is dropped with it, so those that must stay come first.
_BASE = ("app.controller", "app.errors", "app.files")
_PARTS = ("app.bus.port", "app.measure.meter", "app.measure.gauge", "app.settings.store")
# Collecting early keeps the heap from fragmenting, which on the ESP32 makes it grow.
_COLLECT_EVERY_BYTES = const(8192)
# The ESP32's heap starts at 56 kB. It would grow by as much again, and the next time by all
# that is left, which stops the network. This splits the RAM better; see docs/memory.md.
_HEAP_GROWTH_BYTES = const(60_000)
_anchors: "list[object]" = []


def run(slot: str, watchdog: "WDT") -> None:
    """Ends only by a reset or by raising, and always with the outputs released."""
    gc.threshold(_COLLECT_EVERY_BYTES)
    with borrowed("app.all_names"):
        watchdog.feed()
    _load(_BASE, watchdog)
    try:
        # The radio takes its buffers now: a heap that has grown may leave no RAM for them.
        with borrowed("app.hardware") as hardware:
            hardware.open_wlans()
        del hardware
    except Exception:
        pass  # The WiFi service tries again, and logs it.
    _grow_heap()
    _load(_PARTS, watchdog)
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


def _grow_heap() -> None:
    """Ask for the room in one piece, and keep a scrap of it, or it would be handed back."""
    try:
        block = [None] * (_HEAP_GROWTH_BYTES // 4)
    except MemoryError:
        return
    # Each pop halves it where it is. `clear` would leave one block, which the collector overlooks.
    del block[20:]
    for _ in range(10):
        block.pop()
    _anchors.append(block)


def _load(names: "tuple[str, ...]", watchdog: "WDT") -> None:
    for name in names:
        transient.load(name)
        watchdog.feed()


async def _serve(controller: "Controller", name: str, function: str) -> None:
    # Imported here, so that a service that cannot even load takes nothing else with it.
    with controller.hold:
        gc.collect()
    with borrowed(name) as module:
        controller.feed()
        await getattr(module, function)(controller)
