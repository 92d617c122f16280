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
_CRASHES = const(3)
_CRASH_MEMORY_S = const(3600)


async def confirm(controller: "Controller") -> None:
    """Runs at every start: reports a rollback, and ends a trial once all is well."""
    _report_rollback(controller)
    if _keeps_crashing(controller):
        controller.restart()
        return
    if slots.on_trial(slots.load(controller)):
        while controller.uptime_s < _TRIAL_S:
            await asyncio.sleep_ms(100)
    while not await settle(controller):
        if controller.uptime_s >= _GIVE_UP_S and _is_new_runtime(slots.load(controller)):
            controller.restart()  # The bootloader now returns to the old image.
        await asyncio.sleep(1)


async def settle(controller: "Controller") -> bool:
    """Confirm whatever is on trial. False if it does not measure and serve."""
    if not slots.on_trial(slots.load(controller)):
        return True
    if not await _healthy(controller):
        return False
    # An upload may have changed the state meanwhile.
    state = slots.load(controller)
    if _is_new_runtime(state):
        with controller.hold:
            Partition.mark_app_valid_cancel_rollback()
        del state["runtime"]
        slots.save(controller, state)
        controller.events.add(events.UPDATED, "MicroPython")
    if "tries" in state and state["slot"] == controller.slot[-1]:
        del state["tries"]
        state.pop("why", None)
        if state.pop("new", False):
            controller.events.add(events.UPDATED, controller.version)
        slots.save(controller, state)
    return True


async def _healthy(controller: "Controller") -> bool:
    """Samples advance with a missing head too, and the server listens without a network."""
    samples = controller.meter.samples
    for _ in range(20):
        await asyncio.sleep_ms(50)
        if controller.serving and controller.meter.samples != samples:
            break
    else:
        return False
    try:
        # A version that cannot load its updater could never be replaced over the air.
        for name in ("app.update.routes", "app.update.bundle"):
            with borrowed(name):
                await asyncio.sleep_ms(0)
        with borrowed("app.web.probe") as probe:
            return bool(await probe.answers(controller))
    except Exception as error:
        print("Health check:", repr(error))
        return False


def _keeps_crashing(controller: "Controller") -> bool:
    """Give up a version that passes each trial, only to raise or hang again soon after."""
    state = slots.load(controller)
    if "why" not in state:
        return False
    now_s = controller.events.operating_s
    count, last_s = state.get("crashes", (0, 0))
    count = count + 1 if now_s - last_s < _CRASH_MEMORY_S else 1
    state["crashes"] = count, now_s
    if count >= _CRASHES:
        state["tries"] = 99  # more than the launcher allows
    slots.save(controller, state)
    return bool(count >= _CRASHES)


def _is_new_runtime(state: "Any") -> bool:
    running = Partition(Partition.RUNNING)  # type: ignore[arg-type]
    return bool(state.get("runtime") == running.info()[4])


def _report_rollback(controller: "Controller") -> None:
    state = slots.load(controller)
    detail = None
    if "failed" in state and "logged" not in state:
        state["logged"] = True
        failed = slots.describe(slots.idle(controller))
        detail = f"{failed['version']}: {state['failed']}" if failed else state["failed"]
    if "runtime" in state and not _is_new_runtime(state):
        del state["runtime"]
        state["runtime_failed"] = True
        state.pop("why", None)  # The slot was not to blame.
        detail = "MicroPython"
    if detail:
        controller.events.set(events.ROLLBACK, True, detail)
        controller.events.save()
        slots.save(controller, state)
