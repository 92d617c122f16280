"""Waits for the display, and leaves it dark whenever its picture cannot be kept up to date."""

import asyncio

from micropython import const

if False:  # types only
    from collections.abc import Awaitable

    from app.boards import oled, st7789
    from app.boards.parts import Hardware
    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.switching.contacts import Contacts
    from app.system import System

_RETRY_S = const(3)


async def run(
    hardware: "Hardware",
    store: "Store",
    events: "Events",
    system: "System",
    meter: "Meter",
    contacts: "Contacts",
) -> None:
    def show(display: "oled.Display | st7789.Display") -> "Awaitable[None]":
        from app.panel.painter import keep_up
        from app.panel.screens import Screens

        return keep_up(display, Screens(store, events, system, meter, contacts), system)

    display = hardware.display
    while display and not system.restart_wanted:
        try:
            # Only this file stays while the display is missing, or an update needs the memory.
            if not system.updating and await display.prepare():
                await show(display)
        except MemoryError:
            pass  # Another task has filled the heap for a moment.
        finally:
            display.light(False)
        await asyncio.sleep(_RETRY_S)
