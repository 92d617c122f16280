"""Updates of the firmware and of MicroPython."""

import sys

from esp32 import Partition

from app.errors import Refusal
from app.web.route import route

if False:  # types only
    from collections.abc import Awaitable
    from typing import Any

    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.system import System


@route("GET", "/api/update")
async def state(system: "System") -> "dict[str, Any]":
    from app.update import limits, slots

    boot, other = slots.load(system), slots.describe_idle(system)
    failed = None
    if "failed" in boot and "past" not in boot:
        failed = {"version": other and other["version"], "why": boot["failed"]}
    ota = limits.idle_partition() is not None
    return {
        "running": {"version": system.version, "build": system.build},
        "previous": None if "failed" in boot else other,
        "slot": system.slot[-1],
        "trial": slots.on_trial(boot),
        "failed": failed,
        "interrupted": "interrupted" in boot and not other and not system.updating,
        "runtime": {
            "version": "%d.%d.%d" % sys.implementation.version[:3],  # noqa: UP031
            "ota": ota,
            "partition": Partition(Partition.RUNNING).info()[4] if ota else None,  # type: ignore[arg-type]
            "failed": "runtime_failed" in boot,
        },
        "max_bytes": limits.max_bytes(),
    }


@route("POST", "/api/update/check")
async def check(fields: "dict[str, Any]", system: "System") -> "dict[str, Any]":
    """Lets a client learn of a refusal before it sends the whole file."""
    size = fields.get("size")
    if type(size) is not int or size < 0:
        raise Refusal("size must be the file's size in bytes")
    _check(size, system)
    return {}


@route("POST", "/api/update", "upload")
async def upload(
    request: "Any", store: "Store", events: "Events", system: "System", meter: "Meter"
) -> "Any":
    _check(request.content_length, system)
    request.stream.give_turn()  # an update takes minutes, and little memory
    system.updating = True
    try:
        await _end_trial(request, events, system, meter)
        reply = await _install(request, store, events, system)
    finally:
        system.updating = False
    system.restart()
    return reply


@route("POST", "/api/update/rollback")
async def rollback(store: "Store", events: "Events", system: "System") -> "Any":
    from app.update import install, limits

    limits.check_idle(system)
    reply = install.go_back(store, events, system)
    system.restart()
    return reply


def _check(size: int, system: "System") -> None:
    from app.update import limits

    limits.check_size(size)
    limits.check_idle(system)


async def _end_trial(request: "Any", events: "Events", system: "System", meter: "Meter") -> None:
    """An upload overwrites what a trial would fall back to, so that must be decided first."""
    from app.update import slots

    if slots.on_trial(slots.load(system)):
        from app.update.trial import settle
        from app.web.probe import answers

        if not await settle(meter, events, system, lambda: answers(request.app.parts), 0):
            raise Refusal("the last update is still on trial; try again in a moment", 409)


def _install(
    request: "Any", store: "Store", events: "Events", system: "System"
) -> "Awaitable[Any]":
    from app.update.install import install
    from app.update.upload import Upload

    return install(Upload(request.stream, request.content_length), store, events, system)
