"""The health check that confirms a new slot or a new MicroPython image."""

import asyncio

from esp32 import Partition
from micropython import const

from app import events
from app.transient import borrowed
from app.update import slots

if False:  # types only
    from typing import Any

    from app.controller import Controller

_TRIAL_S = const(10)
# The launcher ends the trial of a slot after the same time.
_GIVE_UP_S = const(25)


async def confirm(controller: "Controller") -> None:
    """Runs at every start: reports a rollback, and ends a trial once all is well."""
    state = slots.load(controller)
    _report_rollback(controller, state)
    if "tries" not in state and "runtime" not in state:
        return
    while controller.uptime_s < _TRIAL_S:
        await asyncio.sleep_ms(100)
    while not await settle(controller):
        if controller.uptime_s > _GIVE_UP_S and slots.load(controller).get("runtime") == _running():
            controller.restart()  # The bootloader now returns to the old image.
            return


async def settle(controller: "Controller") -> bool:
    """Confirm what is on trial if it measures and serves. False if it does not."""
    if not await _healthy(controller):
        return False
    state = slots.load(controller)
    before = len(state)
    if state.get("runtime") and state["runtime"] == _running():
        with controller.hold:
            Partition.mark_app_valid_cancel_rollback()
        del state["runtime"]
        controller.events.add(events.UPDATED, "MicroPython")
    if "tries" in state and state["slot"] == controller.slot[-1]:
        del state["tries"]
        state.pop("why", None)
        if state.pop("new", False):
            controller.events.add(events.UPDATED, controller.version)
    if len(state) != before:
        slots.save(controller, state)
    return True


async def _healthy(controller: "Controller") -> bool:
    """Samples advance with a missing head too, and the server listens without a network."""
    samples = controller.meter.samples
    for _ in range(20):
        await asyncio.sleep_ms(50)
        if controller.serving and controller.meter.samples != samples:
            # A version that cannot load its updater could never be replaced over the air.
            with borrowed("app.update.bundle"):
                pass
            with borrowed("app.web.probe") as probe:
                return bool(await probe.answers(controller))
    return False


def _running() -> str:
    return Partition(Partition.RUNNING).info()[4]  # type: ignore[arg-type,no-any-return]


def _report_rollback(controller: "Controller", state: "Any") -> None:
    detail = None
    if "failed" in state and "logged" not in state:
        state["logged"] = True
        failed = slots.describe(slots.idle(controller))
        detail = f"{failed['version']}: {state['failed']}" if failed else state["failed"]
    if state.get("runtime") and state["runtime"] != _running():
        del state["runtime"]
        state["runtime_failed"] = True
        detail = "MicroPython"
    if detail:
        controller.events.set(events.ROLLBACK, True, detail)
        slots.save(controller, state)
