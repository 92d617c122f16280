"""Calibrating a channel."""

from app.web.route import route

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.store import Store


@route("POST", "/api/channels/N/calibration")
async def calibrate(
    index: int, fields: "dict[str, Any]", meter: "Meter", store: "Store", events: "Events"
) -> "dict[str, Any]":
    from app.measure import calibration

    action = fields.get("action")
    reference = fields.get("volts" if action == "divider" else "mbar")
    channel = meter.channels[index]
    return await calibration.calibrate(channel, index, store, events, action, reference)
