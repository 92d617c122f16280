"""The handlers of /api/update."""

import sys

from esp32 import Partition
from micropython import const

from app import events
from app.errors import Refusal
from app.transient import borrowed
from app.update import slots
from app.update.upload import Upload

if False:  # types only
    from typing import Any

    from app.controller import Controller

# The limit of an OTA partition, for builds that have none.
_MAX_BYTES = const(1536 * 1024)


async def state(request: "Any", controller: "Controller") -> "dict[str, Any]":
    boot = slots.load(controller)
    other = slots.describe(slots.idle(controller))
    failed = None
    if "failed" in boot:
        failed = {"version": other and other["version"], "why": boot["failed"]}
    ota = _idle_partition() is not None
    return {
        "running": {"version": controller.version, "build": controller.build},
        "previous": None if failed else other,
        "slot": controller.slot[-1],
        "trial": slots.on_trial(boot),
        "failed": failed,
        "runtime": {
            "version": "%d.%d.%d" % sys.implementation.version[:3],  # noqa: UP031
            "ota": ota,
            "partition": Partition(Partition.RUNNING).info()[4] if ota else None,  # type: ignore[arg-type]
            "failed": "runtime_failed" in boot,
        },
        "max_bytes": _max_bytes(),
    }


async def check(request: "Any", controller: "Controller") -> "dict[str, Any]":
    """Lets a client learn of a refusal before it sends the whole file."""
    with borrowed("app.web.body") as body:
        size = (await body.read_json(request)).get("size")
    if type(size) is not int or size < 0:
        raise Refusal("size must be the file's size in bytes")
    _check_size(size)
    _check_idle(controller)
    return {}


async def upload(request: "Any", controller: "Controller") -> "Any":
    _check_size(request.content_length)
    _check_idle(controller)
    controller.updating = True
    try:
        reply = await _install(controller, Upload(request.stream, request.content_length))
    except OSError as error:
        cause = "it is full" if error.errno == 28 else error
        raise Refusal(f"the update could not be written to flash: {cause}", 409)
    finally:
        controller.updating = False
    controller.restart()
    return reply


async def rollback(request: "Any", controller: "Controller") -> "Any":
    _check_idle(controller)
    if "failed" in slots.load(controller) or not slots.describe(slots.idle(controller)):
        raise Refusal("there is no previous version to go back to", 409)
    reply = slots.switch(controller, new=False)
    controller.events.add(events.ROLLBACK, "by hand, to " + reply["version"])
    controller.restart()
    return reply


async def _install(controller: "Controller", upload: Upload) -> "Any":
    header = bytes(await upload.read(min(upload.size, 512)))
    if header[257:262] == b"ustar" and len(header) == 512:
        await _end_trial(controller)
        with borrowed("app.update.bundle") as bundle:
            await bundle.install(controller, upload, header)
        return slots.switch(controller, new=True)
    # A merged image for the classic ESP32 begins with erased flash.
    if header[0] == 0xE9 or header.startswith(b"\xff" * 64):
        target = _idle_partition()
        if target is None:
            raise Refusal("this is an ESP32 image" + _wanted())
        await _end_trial(controller)
        with borrowed("app.update.runtime") as runtime:
            return await runtime.install(controller, upload, header, target)
    if header.startswith(b"manifest.json\0"):
        raise Refusal("the bundle is truncated or damaged in its first header")
    if header.startswith(b"\x1f\x8b") or header.startswith(b"PK"):
        raise Refusal("this file is compressed, so unpack it first" + _wanted())
    raise Refusal("this file is not firmware for this controller" + _wanted())


async def _end_trial(controller: "Controller") -> None:
    """An upload overwrites what a trial would fall back to, so that must be decided first."""
    if slots.on_trial(slots.load(controller)):
        with borrowed("app.update.trial") as trial:
            if not await trial.settle(controller):
                raise Refusal("the last update is still on trial; try again in a moment", 409)


def _check_idle(controller: "Controller") -> None:
    if controller.updating:
        raise Refusal("another upload is in progress", 409)
    if controller.restart_wanted:
        raise Refusal("the controller is restarting; try again in a moment", 409)


def _check_size(size: int) -> None:
    if not size:
        raise Refusal("the file is empty" + _wanted())
    limit = _max_bytes()
    if size > limit:
        raise Refusal(
            f"the file is too large, {size} bytes where {limit} fit (a full flash image goes "
            "over USB)" + _wanted(),
            413,
        )


def _wanted() -> str:
    text = "; wanted is a bundle (.tar) from 'vacgauge build'"
    if _idle_partition() is None:
        return text + ". Only the ESP32_GENERIC-OTA build can update MicroPython with an .app-bin"
    return text + ", or the .app-bin of MicroPython for ESP32_GENERIC-OTA"


def _max_bytes() -> int:
    partition = _idle_partition()
    return _MAX_BYTES if partition is None else int(partition.info()[3])


def _idle_partition() -> "Any":
    """Where a new MicroPython would go; None on a build without OTA."""
    try:
        return Partition(Partition.RUNNING).get_next_update()  # type: ignore[arg-type]
    except OSError:
        return None
