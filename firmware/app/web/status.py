"""GET /api/status, which the pages poll: too frequent to load from flash each time."""

import struct

from app.measure.reading import FAULT, STATUS_NAMES
from app.switching.contacts import FIRST_ENABLE, NAMES

if False:  # types only
    from typing import Any

    from microdot import Request

    from app.measure.reading import Reading
    from app.web.parts import Parts


def status(request: "Request", parts: "Parts") -> "dict[str, Any]":
    store, system, events, contacts = parts.store, parts.system, parts.events, parts.contacts
    closed = contacts.closed
    channels = []
    for index, channel in enumerate(parts.meter.channels):
        prefix = f"ch{index + 1}."
        shown = described(channel)
        is_on = not contacts.enables[index] or bool(closed >> FIRST_ENABLE + index & 1)
        channels.append(
            {
                "pressure": shown["pressure"],
                "status": shown["status"],
                "volts": _number(channel.volts()),
                "relay": bool(closed >> index & 1),
                "name": store[prefix + "name"],
                "gauge": store[prefix + "gauge"],
                "doubt": store[prefix + "doubt"],
                "high": store[prefix + "high"],
                "low": store[prefix + "low"],
                "enabled": is_on,
                "starting": channel.starting,
                "why": contacts.why_off(index),
            }
        )
    outputs, switchings = {}, {}
    for index, name in enumerate(NAMES):
        if contacts.present >> index & 1:
            outputs[name], switchings[name] = bool(closed >> index & 1), contacts.counts[index]
    reply = {
        "version": system.version,
        "build": system.build,
        "unit": store["unit"],
        "channels": channels,
        "outputs": outputs,
        "switchings": switchings,
        "testing": NAMES[contacts.testing] if contacts.testing >= 0 else None,
        "uptime_s": system.uptime_s,
        "clock": system.now(),
        "warnings": events.warnings,
        "errors": events.errors,
        "locked": system.web_locked,
        "signed_in": bool(parts.logins.token(request)),
        "boot": parts.boot,
        "revision": store.revision,
        "events": events.stamp,
    }
    if parts.meter.combined:
        reply["combined"] = described(parts.meter.combined)
    return reply


def described(reading: "Reading", in_mbar: bool = False) -> "dict[str, Any]":
    """Its pressure and the status that goes with it."""
    packed = bytearray(4)
    code = -1
    while code != reading.status:  # once more if a sample has changed it meanwhile
        code = reading.status
        reading.write(packed, 0, in_mbar)
    pressure = _number(struct.unpack(">f", packed)[0]) if code < FAULT else None
    return {
        "pressure": pressure,
        "status": STATUS_NAMES[max(code, FAULT) if pressure is None else code],
    }


def _number(value: "float | None") -> "float | None":
    # JSON has no NaN, and digits beyond the sixth are single precision's noise.
    return None if value is None or value != value else float(f"{value:.6g}")
