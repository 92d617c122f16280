"""The health check that confirms a new slot."""

import asyncio

from app.update import slots

if False:  # types only
    from app.controller import Controller


async def confirm(controller: "Controller") -> None:
    state = slots.load(controller)
    if "tries" not in state:
        return
    while True:
        samples = controller.meter.samples
        await asyncio.sleep(5)
        if controller.serving and controller.meter.samples != samples:
            break
    state.pop("tries")
    state.pop("why", None)
    slots.save(controller, state)
