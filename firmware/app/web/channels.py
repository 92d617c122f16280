"""Routes for a channel's trend and calibration."""

from app.transient import borrowed
from app.web.reply import json_list, unsaved

if False:  # types only
    from typing import Any

    from microdot import Request, Response

    from app.controller import Controller


async def trend(request: "Request", controller: "Controller", index: int) -> "Response":
    """1000 * log10(mbar) for each second, oldest first; null during a fault."""
    return json_list(controller.meter.trend.values(index))


async def calibrate(request: "Request", controller: "Controller", index: int) -> "Any":
    with borrowed("app.web.body") as body:
        fields = await body.read_json(request)
    del body
    action, mbar = fields.get("action"), fields.get("mbar")
    with borrowed("app.measure.calibration") as calibration:
        try:
            return await calibration.calibrate(controller, index, action, mbar)
        except OSError as error:
            raise unsaved(controller, error)
