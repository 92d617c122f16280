"""The pages, and the status that they poll: too frequent to load from flash each time."""

import os
import struct

from microdot import Response

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.controller import Controller

_TYPES = {
    "html": "text/html",
    "css": "text/css",
    "js": "application/javascript",
    "json": "application/json",
}


def status(controller: "Controller") -> "dict[str, Any]":
    store = controller.store
    channels = []
    for index, channel in enumerate(controller.meter.channels):
        prefix = f"ch{index + 1}."
        # One line without a branch, so that no sample comes between the two.
        code, pressures = channel.status, struct.unpack(">ff", controller.meter.packed)
        pressure = _number(pressures[index])
        channels.append(
            {
                "pressure": pressure,
                "volts": _number(channel.volts()),
                "status": "fault" if pressure is None else ("ok", "under", "over", "fault")[code],
                "relay": bool(channel.relay),
                "gauge": store[prefix + "gauge"],
                "high": store[prefix + "high"],
                "low": store[prefix + "low"],
            }
        )
    return {
        "version": controller.version,
        "build": controller.build,
        "unit": store["unit"],
        "channels": channels,
        "uptime_s": controller.uptime_s,
        "warnings": controller.events.warnings,
        "errors": controller.events.errors,
        "locked": controller.web_locked,
    }


def _number(value: "float | None") -> "float | None":
    # JSON has no NaN, and digits beyond the sixth are single precision's noise.
    return None if value is None or value != value else float(f"{value:.6g}")


def file(request: "Request", controller: "Controller") -> "Response | None":
    name, _, extension = (request.path[1:] or "live").partition(".")
    extension = extension or "html"
    if not name.isalpha() or extension not in _TYPES:
        return None
    path = f"{controller.slot}/web/{name}.{extension}.gz"
    try:
        size = os.stat(path)[6]
    except OSError:
        return None
    headers = {
        "Content-Type": _TYPES[extension] + "; charset=UTF-8",
        "Content-Encoding": "gzip",
        "Content-Length": str(size),
        "ETag": f'"{controller.build}"',
        "X-Frame-Options": "DENY",
    }
    if request.headers.get("If-None-Match") == headers["ETag"]:
        return Response(b"", 304, headers, "Not Modified")
    return Response(open(path, "rb"), 200, headers)  # the site closes it
