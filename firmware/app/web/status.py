"""GET /api/status, which the pages poll: too frequent to load from flash each time."""

import struct

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.web.parts import Parts


def status(request: "Request", parts: "Parts") -> "dict[str, Any]":
    store, system, events = parts.store, parts.system, parts.events
    channels = []
    for index, channel in enumerate(parts.meter.channels):
        prefix = f"ch{index + 1}."
        # One line without a branch, so that no sample comes between the two.
        code, pressures = channel.status, struct.unpack(">ff", parts.meter.packed)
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
        "version": system.version,
        "build": system.build,
        "unit": store["unit"],
        "channels": channels,
        "uptime_s": system.uptime_s,
        "warnings": events.warnings,
        "errors": events.errors,
        "locked": system.web_locked,
        "signed_in": bool(parts.logins.token(request)),
        "boot": parts.boot,
        "revision": store.revision,
        "events": events.stamp,
        "clock": system.now(),
    }


def _number(value: "float | None") -> "float | None":
    # JSON has no NaN, and digits beyond the sixth are single precision's noise.
    return None if value is None or value != value else float(f"{value:.6g}")
