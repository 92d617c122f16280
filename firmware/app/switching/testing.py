"""The output test: switches one output over for a moment, whatever its rule says."""

import asyncio

from app.errors import Refusal
from app.event_codes import OUTPUT_TESTED
from app.switching.contacts import FIRST_ENABLE, HEALTHY, NAMES

if False:  # types only
    from app.events import Events
    from app.switching.contacts import Contacts
    from app.system import System

SECONDS = 3
_STEP_MS = 100


def start_test(contacts: "Contacts", events: "Events", system: "System", name: object) -> bool:
    """Returns whether it closes the output. It ends by itself, or at the PLC's lock."""
    wired = [NAMES[index] for index in range(len(NAMES)) if contacts.present >> index & 1]
    if not isinstance(name, str) or name not in wired:
        raise Refusal("output accepts one that is wired: " + (", ".join(wired) or "none is"))
    if contacts.testing >= 0:
        raise Refusal("another output is being tested", 409)
    index = NAMES.index(name)
    closes = not contacts.closed >> index & 1
    enable = contacts.enables[index - FIRST_ENABLE] if FIRST_ENABLE <= index < HEALTHY else None
    if enable and enable.mode != "off":
        raise Refusal(f"{name} protects its head; set that head to off for the test", 409)
    events.add(OUTPUT_TESTED, name)
    asyncio.create_task(_end_later(contacts, system, index))  # First, since it may fail.
    contacts.testing = index
    contacts.drive(index, closes)
    return closes


async def _end_later(contacts: "Contacts", system: "System", index: int) -> None:
    try:
        for _ in range(SECONDS * 1000 // _STEP_MS):
            await asyncio.sleep_ms(_STEP_MS)
            if system.web_locked:
                break
    finally:
        contacts.drive(index, False)  # If its rule wants it closed, that follows at once.
        contacts.testing = -1
