"""The health check that confirms a new slot or a new MicroPython image."""

import asyncio

from esp32 import Partition
from micropython import const

from app import memory
from app.event_codes import ROLLBACK, UPDATE_INTERRUPTED, UPDATED
from app.update import slots

if False:  # types only
    from collections.abc import Awaitable, Callable
    from typing import Any

    from app.events import Events
    from app.measure.meter import Meter
    from app.system import System

    PagesAnswer = Callable[[], Awaitable[bool]]

# Without a crash of any service. The supervisor's longest pause after one is shorter.
_TRIAL_S = const(10)
# The launcher ends the trial of a slot after the same time.
_GIVE_UP_S = const(25)
_STEP_MS = const(500)
_CRASHES = const(3)
_CRASH_MEMORY_S = const(3600)


async def confirm(
    meter: "Meter", events: "Events", system: "System", pages_answer: "PagesAnswer"
) -> None:
    """Runs at every start: reports what went wrong before it, and ends a trial once all is well."""
    _report_failures(events, system)
    if _keeps_crashing(events, system):
        system.restart()
        return
    state = slots.load(system)
    crashes = calm_from_s = 0
    while slots.on_trial(state) and not system.restart_wanted:
        if system.crashes != crashes:
            crashes, calm_from_s = system.crashes, system.uptime_s
        if system.uptime_s >= calm_from_s + _TRIAL_S:
            await settle(meter, events, system, pages_answer, crashes)
            state = slots.load(system)
        if system.uptime_s >= _GIVE_UP_S and _is_new_runtime(state):
            system.restart()  # The bootloader now returns to the old image.
        await asyncio.sleep_ms(_STEP_MS)


async def settle(
    meter: "Meter", events: "Events", system: "System", pages_answer: "PagesAnswer", crashes: int
) -> bool:
    """Confirm whatever is on trial. False if it is not healthy, or has more than `crashes`."""
    if not (await _is_healthy(meter, system, pages_answer) and system.crashes <= crashes):
        return False
    # An upload may have changed the state meanwhile.
    state = slots.load(system)
    if _is_new_runtime(state):
        with system.hold:
            Partition.mark_app_valid_cancel_rollback()
        del state["runtime"]
        slots.save(system, state)
        events.add(UPDATED, "MicroPython")
    if "tries" in state and state["slot"] == system.slot[-1]:
        del state["tries"]
        state.pop("why", None)
        if state.pop("new", False):
            events.add(UPDATED, system.version)
        slots.save(system, state)
    return True


async def _is_healthy(meter: "Meter", system: "System", pages_answer: "PagesAnswer") -> bool:
    """Samples advance with a missing head too, and radio and server run without a network."""
    samples = meter.samples
    for _ in range(20):
        await asyncio.sleep_ms(50)
        if system.serving and system.radio_up and meter.samples != samples:
            break
    else:
        return False
    try:
        async with memory.turn:
            _load_updater()
        return await pages_answer()
    except Exception as error:
        print("Health check:", repr(error))
        return False


def _load_updater() -> None:
    """A version that cannot could never be replaced over the air."""
    from app.update import bundle, install  # noqa: F401


def _keeps_crashing(events: "Events", system: "System") -> bool:
    """Give up a version that passes each trial, only to raise or hang again soon after."""
    state = slots.load(system)
    why = state.pop("why", None)  # taken out, so that no crash is counted twice
    if not why:
        return False
    count, last_s = state.get("crashes", (0, 0))
    count = count + 1 if events.operating_s - last_s < _CRASH_MEMORY_S else 1
    state["crashes"] = count, events.operating_s
    if count >= _CRASHES:
        state.update(tries=99, why=why)  # more than the launcher allows
    slots.save(system, state)
    return bool(count >= _CRASHES)


def _is_new_runtime(state: "Any") -> bool:
    running = Partition(Partition.RUNNING)  # type: ignore[arg-type]
    return bool(state.get("runtime") == running.info()[4])


def _report_failures(events: "Events", system: "System") -> None:
    """Each is logged before it is marked as logged, so that a power cut loses none."""
    state = slots.load(system)
    before = dict(state)
    if not system.updating and state.pop("uploading", False):
        events.add(UPDATE_INTERRUPTED, "by a power cut or a reset")
    if "failed" in state and "logged" not in state:
        state["logged"] = True
        failed = slots.describe_idle(system)
        events.set(ROLLBACK, True, (failed["version"] + ": " if failed else "") + state["failed"])
    if "runtime" in state and not _is_new_runtime(state):
        del state["runtime"]
        state["runtime_failed"] = True
        state.pop("why", None)  # The slot was not to blame.
        events.set(ROLLBACK, True, "MicroPython")
    if state != before:
        events.save()
        slots.save(system, state)
