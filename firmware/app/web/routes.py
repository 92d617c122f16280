"""The API's table of routes. The ones that pages poll are in app.web.live."""

from micropython import const

from app.errors import Refusal
from app.transient import borrowed

if False:  # types only
    from microdot import Request

    from app.controller import Controller

_OPEN = const(0)
_SIGN_IN = const(1)  # checks its own password
_CHANGE = const(2)  # needs the password; the PLC can lock it
_UPLOAD = const(3)  # a change whose body is large: one at a time, and as slow as it likes

# Each names `async def handler(request, controller)`; an N in the path adds the channel's index.
_ROUTES = (
    ("GET /api/config", _OPEN, "web.settings.read"),
    ("PATCH /api/config", _CHANGE, "web.settings.change"),
    ("GET /api/schema", _OPEN, "web.settings.schema"),
    ("GET /api/session", _OPEN, "web.account.state"),
    ("POST /api/session", _SIGN_IN, "web.account.sign_in"),
    ("DELETE /api/session", _SIGN_IN, "web.account.sign_out"),
    ("POST /api/first-password", _SIGN_IN, "web.account.set_first_password"),
    ("PUT /api/password", _CHANGE, "web.account.set_password"),
    ("GET /api/device", _OPEN, "web.system.device"),
    ("GET /api/events", _OPEN, "web.system.log"),
    ("POST /api/restart", _CHANGE, "web.system.restart"),
    ("POST /api/factory-reset", _CHANGE, "web.system.factory_reset"),
    ("GET /api/backup", _OPEN, "web.backup.download"),
    ("PUT /api/backup", _UPLOAD, "web.restore.restore"),
    ("GET /api/channels/N/trend", _OPEN, "web.channels.trend"),
    ("POST /api/channels/N/calibration", _CHANGE, "web.channels.calibrate"),
    ("GET /api/channels/N/table", _OPEN, "web.tables.download"),
    ("PUT /api/channels/N/table", _UPLOAD, "web.tables.upload"),
    ("POST /api/channels/N/table/preview", _UPLOAD, "web.tables.preview"),
    ("GET /api/wifi/networks", _OPEN, "wifi.routes.networks"),
    ("PUT /api/wifi", _CHANGE, "wifi.routes.join"),
    ("GET /api/update", _OPEN, "update.routes.state"),
    ("POST /api/update", _UPLOAD, "update.routes.upload"),
    ("POST /api/update/check", _CHANGE, "update.routes.check"),
    ("POST /api/update/rollback", _CHANGE, "update.routes.rollback"),
    ("GET /metrics", _OPEN, "plant.metrics.metrics"),
)


def admit(request: "Request", controller: "Controller") -> "tuple[str, str, list[int], bool]":
    """Check access, and return the handler's module, name and arguments, and if it uploads."""
    parts = request.path.split("/")
    arguments = []
    if parts[:3] == ["", "api", "channels"] and len(parts) > 3:
        if parts[3] not in ("1", "2"):
            raise Refusal("the channels are 1 and 2", 404)
        arguments.append(int(parts[3]) - 1)
        parts[3] = "N"
    path = " " + "/".join(parts)
    wanted = ("GET" if request.method == "HEAD" else request.method) + path
    for route, access, handler in _ROUTES:
        if route == wanted:
            if access != _OPEN:
                with borrowed("app.web.auth") as auth:
                    auth.check_origin(request)
                    if access != _SIGN_IN:
                        auth.check_login(request, controller)
                        auth.check_unlocked(controller)
            module, name = handler.rsplit(".", 1)
            return "app." + module, name, arguments, access == _UPLOAD
    methods = [route.split()[0] for route, _, _ in _ROUTES if route.endswith(path)]
    if methods:
        raise Refusal("this address takes " + " or ".join(methods), 405)
    raise Refusal("there is nothing at this address for that method", 404)
