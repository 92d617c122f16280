"""The API's table of routes. The pages and /api/status are in app.web.live."""

from app.errors import Refusal
from app.transient import borrowed

if False:  # types only
    from microdot import Request

    from app.controller import Controller

# Method and path, access, and `async def handler(request, controller)`. An N in the path adds the
# channel's index as an argument. As text, the table takes a quarter of the heap that tuples would.
#   open    needs no password, but a method other than GET must come from our own pages or a script
#   change  needs the password, and the PLC can lock it
#   upload  a change with a large body: one at a time, and as slow as it likes
_ROUTES = """
GET /api/config open web.settings.read
PATCH /api/config change web.settings.change
GET /api/session open web.account.state
POST /api/session open web.account.sign_in
DELETE /api/session open web.account.sign_out
POST /api/first-password open web.account.set_first_password
PUT /api/password change web.account.set_password
GET /api/device open web.system.device
GET /api/events open web.system.log
GET /api/bus open web.system.bus
POST /api/restart change web.system.restart
POST /api/factory-reset change web.system.factory_reset
GET /api/backup open web.backup.download
PUT /api/backup upload web.restore.restore
GET /api/channels/N/trend open web.channels.trend
POST /api/channels/N/calibration change web.channels.calibrate
GET /api/channels/N/table open web.curve.download
GET /api/channels/N/table/rows open web.curve.download
PUT /api/channels/N/table upload web.tables.upload
POST /api/channels/N/table/preview upload web.tables.preview
GET /api/wifi open network.state.state
PUT /api/wifi change network.routes.join
POST /api/wifi/scan open network.routes.scan
GET /api/update open update.routes.state
POST /api/update upload update.routes.upload
POST /api/update/check change update.routes.check
POST /api/update/rollback change update.routes.rollback
GET /metrics open web.metrics.metrics
"""


def admit(request: "Request", controller: "Controller") -> "tuple[str, str, list[int], bool]":
    """Check access, and return the handler's module, name and arguments, and if it uploads."""
    parts = request.path.split("/")
    arguments = []
    if parts[:3] == ["", "api", "channels"] and len(parts) > 3:
        if parts[3] not in ("1", "2"):
            raise Refusal("the channels are 1 and 2", 404)
        arguments.append(int(parts[3]) - 1)
        parts[3] = "N"
    path = "/".join(parts)
    method = "GET" if request.method == "HEAD" else request.method
    start = _ROUTES.find(f"\n{method} {path} ") + 1
    if not start:
        if path.startswith("/") and f" {path} " in _ROUTES:
            raise Refusal("this address takes another method", 405)
        raise Refusal("there is nothing at this address for that method", 404)
    _, _, access, handler = _ROUTES[start : _ROUTES.find("\n", start)].split()
    if method != "GET" or access != "open":
        with borrowed("app.web.auth") as auth:
            auth.check_origin(request)
            if access != "open":
                auth.check_login(request, controller)
                auth.check_unlocked(controller)
    module, name = handler.rsplit(".", 1)
    return "app." + module, name, arguments, access == "upload"
