"""Routes for the device as a whole."""

from app import events
from app.errors import Refusal
from app.transient import borrowed
from app.web.reply import json_list, unsaved

if False:  # types only
    from typing import Any

    from microdot import Request, Response

    from app.controller import Controller


async def device(request: "Request", controller: "Controller") -> "dict[str, Any]":
    log = controller.events
    raised = [
        code
        for code in range(1, 33)
        if (log.errors if code > 16 else log.warnings) >> (code - 1) % 16 & 1
    ]
    with borrowed("app.event_codes") as names:
        problems = [{"code": code, "text": names.NAMES.get(code, str(code))} for code in raised]
    return {
        "serial": controller.hardware.serial,
        "hostname": controller.store["wifi.hostname"],
        "operating_s": log.operating_s,
        "problems": problems,
        "secrets": [key for key in ("ap.password", "wifi.password") if controller.store[key]],
    }


async def log(request: "Request", controller: "Controller") -> "Response":
    with borrowed("app.event_codes") as names:
        return json_list(
            {
                "operating_s": seconds,
                "code": code,
                "text": names.NAMES.get(code, str(code)),
                "repeats": repeats,
                "detail": detail,
            }
            for seconds, code, repeats, detail in controller.events.entries()
        )


async def bus(request: "Request", controller: "Controller") -> "Any":
    with borrowed("app.modbus.diagnosis") as diagnosis:
        return diagnosis.report(controller.bus)


async def restart(request: "Request", controller: "Controller") -> "dict[str, Any]":
    _check_no_update(controller)
    controller.restart()
    return {"restarting": True}


async def factory_reset(request: "Request", controller: "Controller") -> "dict[str, Any]":
    _check_no_update(controller)
    try:
        controller.store.reset()
    except OSError as error:
        raise unsaved(controller, error)
    controller.events.add(events.FACTORY_RESET)
    return await restart(request, controller)


def _check_no_update(controller: "Controller") -> None:
    if controller.updating:
        raise Refusal("an update is arriving; wait for it", 409)
