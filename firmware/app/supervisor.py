"""The tasks that keep the rest alive: watchdog, clock, warnings, button, restarts."""

import asyncio
import sys
from time import ticks_add, ticks_diff, ticks_ms

from app import event_codes as codes
from app import flash

if False:  # types only
    from collections.abc import Awaitable, Callable
    from typing import Any

    from app.boards.parts import Hardware
    from app.events import Events
    from app.web.parts import Parts

_TICK_MS = 50
# A little under the ten seconds that the manual asks for, since nobody counts exactly.
_BUTTON_HOLD_MS = 9500
_REPLY_LEAVES_MS = 300
_FIRST_RETRY_MS = 250
_LAST_RETRY_MS = 8000
_STABLE_S = 60
_CRASH_WARNING_S = 3600
# With one save in this many seconds the flash lasts five years. Setting up takes a burst of them.
_SECONDS_PER_SAVE = 35
_BURST_OF_SAVES = 50


class Supervisor:
    def __init__(self, parts: "Parts", hardware: "Hardware") -> None:
        self._parts = parts
        self._hardware = hardware
        self._released_at = ticks_ms()
        self._button_done = False
        self._crashed_at_s = -_CRASH_WARNING_S
        self._saves = self._wear_s = 0
        self._wearing = False
        self._shown: object = None  # the settings whose warnings are up to date

    async def run(self) -> None:
        """Until a restart. The watchdog is fed only from here, and only while samples advance."""
        parts = self._parts
        meter, system = parts.meter, parts.system
        samples, second = meter.samples, ticks_ms()
        while not system.restart_wanted:
            await asyncio.sleep_ms(_TICK_MS)
            if flash.interrupted:
                raise KeyboardInterrupt
            if meter.samples != samples:
                samples = meter.samples
                system.feed()
            try:
                meter.tick()
                self._hardware.tick()
                parts.contacts.tick()
                parts.port.tick()
                now = ticks_ms()
                while ticks_diff(now, second) >= 1000:
                    second = ticks_add(second, 1000)
                    self._count_second()
                parts.events.save_if_due()
                self._watch_button(now)
            except MemoryError:
                pass  # Another task has filled the heap for a moment; the next tick tries again.
        await asyncio.sleep_ms(_REPLY_LEAVES_MS)

    async def keep_running(self, name: str, service: "Callable[[], Awaitable[None]]") -> None:
        """Run a service to its end. Each time it raises, log that and start it again."""
        system = self._parts.system
        pause_ms = _FIRST_RETRY_MS
        while True:
            started_s = system.uptime_s
            try:
                await service()
                return
            except Exception as error:
                system.crashes += 1
                self._crashed_at_s = system.uptime_s
                report(self._parts.events, codes.SERVICE_CRASHED, name, error)
            if system.uptime_s - started_s > _STABLE_S:
                pause_ms = _FIRST_RETRY_MS
            await asyncio.sleep_ms(pause_ms)
            pause_ms = min(2 * pause_ms, _LAST_RETRY_MS)

    def show_warnings(self, _: object = None) -> None:
        """Those that follow from the settings."""
        store, events, contacts = self._parts.store, self._parts.events, self._parts.contacts
        damage = store["damage"]
        events.set(codes.SETTINGS_RESTORED, damage == "restored")
        events.set(codes.SETTINGS_LOST, damage == "lost")
        events.set(codes.SETTINGS_NEWER, any(key in store.held for key in store.kept))
        combined = self._parts.meter.combined
        no_overlap = combined is not None and not combined.has_overlap()
        events.set(codes.LIMIT_OUT_OF_RANGE, contacts.out_of_range or no_overlap)
        damaged = False
        for index, gauge in enumerate(store.gauges):
            damaged |= not gauge and store[f"ch{index + 1}.gauge"] != "none"
        events.set(codes.TABLE_DAMAGED, damaged)
        self._shown = store.revision, store.gauges

    def _count_second(self) -> None:
        parts = self._parts
        parts.system.uptime_s += 1
        self._count_wear()
        if parts.system.uptime_s - self._crashed_at_s >= _CRASH_WARNING_S:
            parts.events.set(codes.SERVICE_CRASHED, False)
        if self._shown != (parts.store.revision, parts.store.gauges):
            self.show_warnings()  # The heap was full at the change, or it saved nothing.
        for index in range(len(parts.store.gauges)):
            parts.events.set(
                codes.HEAD1_NO_STRIKE + index, parts.contacts.why_off(index) == "no strike"
            )
        parts.events.count_second()
        parts.trend.add(parts.store["history"])

    def _count_wear(self) -> None:
        """Each save adds its share of the flash's life, and each second takes one away."""
        saves, self._saves = self._parts.store.revision - self._saves, self._parts.store.revision
        allowed_s = _BURST_OF_SAVES * _SECONDS_PER_SAVE
        self._wear_s = min(max(self._wear_s + saves * _SECONDS_PER_SAVE - 1, 0), 2 * allowed_s)
        self._wearing = self._wear_s > (allowed_s // 2 if self._wearing else allowed_s)
        self._parts.events.set(codes.FLASH_WEAR, self._wearing)

    def _watch_button(self, now: "Any") -> None:
        button = self._hardware.button
        if not button or button.value():
            self._released_at, self._button_done = now, False
        elif not self._button_done and ticks_diff(now, self._released_at) >= _BUTTON_HOLD_MS:
            from app.button import clear_credentials

            clear_credentials(self._parts.store, self._parts.events, self._parts.system)
            self._button_done = True


def report(events: "Events", code: int, where: str, error: Exception) -> None:
    """Print a crash, and log it. A crashed service also raises its warning."""
    try:
        sys.print_exception(error)
        detail = f"{where}: {type(error).__name__} {error}"
        if code == codes.CRASH or events.warnings >> code - 1 & 1:
            events.add(code, detail)
        else:
            events.set(code, True, detail)
    except MemoryError:
        pass
