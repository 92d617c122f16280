"""The tasks that keep the rest alive: watchdog, clock, button, restarts."""

import asyncio
import sys
from time import ticks_add, ticks_diff, ticks_ms

from micropython import const

from app import events
from app.transient import borrowed

if False:  # types only
    from collections.abc import Callable
    from typing import Any

    from app.controller import Controller

_TICK_MS = const(50)
# A little under the ten seconds that the manual asks for, since nobody counts exactly.
_BUTTON_HOLD_MS = const(9500)
_REPLY_LEAVES_MS = const(300)
_FIRST_RETRY_MS = const(250)
_LAST_RETRY_MS = const(8000)
_STABLE_S = const(60)


async def supervise(controller: "Controller") -> None:
    """Runs until a restart. The watchdog is fed only from here, and only while samples advance."""
    meter = controller.meter
    samples = meter.samples
    second = released = ticks_ms()
    cleared = False
    while not controller.restart_wanted:
        await asyncio.sleep_ms(_TICK_MS)
        now = ticks_ms()
        if meter.samples != samples:
            samples = meter.samples
            controller.feed()
        try:
            meter.tick()
            controller.bus.tick()
            while ticks_diff(now, second) >= 1000:
                second = ticks_add(second, 1000)
                controller.uptime_s += 1
                controller.events.count_second()
            controller.events.save_if_due()
            if controller.hardware.button.value():
                released, cleared = now, False
            elif not cleared and ticks_diff(now, released) >= _BUTTON_HOLD_MS:
                with borrowed("app.button") as button:
                    button.clear_credentials(controller)
                cleared = True
        except MemoryError:
            pass  # Another task has filled the heap for a moment; the next tick tries again.
    await asyncio.sleep_ms(_REPLY_LEAVES_MS)


async def keep_running(
    controller: "Controller", name: str, service: "Callable[..., Any]", *arguments: object
) -> None:
    """Run a service to its end. Each time it raises, log that and start it again."""
    pause_ms = _FIRST_RETRY_MS
    while True:
        started_s = controller.uptime_s
        try:
            await service(*arguments)
            return
        except Exception as error:
            report(controller, events.SERVICE_CRASHED, name, error)
        if controller.uptime_s - started_s > _STABLE_S:
            pause_ms = _FIRST_RETRY_MS
        await asyncio.sleep_ms(pause_ms)
        pause_ms = min(2 * pause_ms, _LAST_RETRY_MS)


def report(controller: "Controller", code: int, where: str, error: Exception) -> None:
    try:
        sys.print_exception(error)
        controller.events.add(code, f"{where}: {type(error).__name__} {error}")
    except MemoryError:
        pass
