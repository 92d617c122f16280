"""Takes an upload as the next version or the next MicroPython, or goes back to the last."""

from app.errors import Refusal
from app.event_codes import ROLLBACK, UPDATE_INTERRUPTED
from app.update import slots

if False:  # types only
    from collections.abc import Awaitable
    from typing import Any

    from app.events import Events
    from app.settings.store import Store
    from app.system import System
    from app.update.upload import Upload


async def install(upload: "Upload", store: "Store", events: "Events", system: "System") -> "Any":
    """Describes what the next start will run, or raises Refusal. Nothing may be on trial."""
    cause = "the PLC locked the settings"  # the only reason to be cancelled
    try:
        header = await upload.read(min(upload.size, 512))  # A copy would last as long as the job.
        if bytes(header[257:262]) == b"ustar" and len(header) == 512:
            await _bundle(upload, header, store, system)
            reply = _switch(store, system, True)
        else:
            reply = await _runtime(upload, bytes(header), system)
        cause = ""
        return reply
    except OSError as error:
        why = "it is full" if error.errno == 28 else error
        cause = f"the update could not be written to flash: {why}"
        raise Refusal(cause, 409)
    except Exception as error:
        cause = str(error) or repr(error)
        raise
    finally:
        if cause and (slots.end_upload(system) or upload.broke_off):
            events.add(UPDATE_INTERRUPTED, cause)


def go_back(store: "Store", events: "Events", system: "System") -> "Any":
    if "failed" in slots.load(system) or not slots.describe_idle(system):
        raise Refusal("there is no previous version to go back to", 409)
    reply = _switch(store, system, False)
    events.add(ROLLBACK, "by hand, to " + reply["version"])
    return reply


def _switch(store: "Store", system: "System", new: bool) -> "Any":
    with system.hold:
        head = slots.head(slots.idle(system))
    _check_version(store, head)  # after an upload too: the settings may have changed meanwhile
    return slots.switch(system, new)


def _check_version(store: "Store", head: "Any") -> None:
    """Refuse a version that could not release the outputs that are now in use."""
    from app.boards.versions import check_version

    check_version(store, head)


def _bundle(
    upload: "Upload", header: memoryview, store: "Store", system: "System"
) -> "Awaitable[None]":
    from app.update import bundle

    return bundle.install(system, upload, header, lambda head: _check_version(store, head))


def _runtime(upload: "Upload", header: bytes, system: "System") -> "Awaitable[Any]":
    from app.update.limits import idle_partition, wanted

    # A merged image for the classic ESP32 begins with erased flash.
    if header[0] == 0xE9 or header.startswith(b"\xff" * 64):
        target = idle_partition()
        if target is None:
            raise Refusal("this is an ESP32 image" + wanted())
        from app.update import runtime

        return runtime.install(system, upload, header, target)
    if header.startswith(b"manifest.json\0"):
        raise Refusal("the bundle is truncated or damaged in its first header")
    if header.startswith((b"\x1f\x8b", b"PK")):
        raise Refusal("this file is compressed, so unpack it first" + wanted())
    raise Refusal("this file is not firmware for this controller" + wanted())
