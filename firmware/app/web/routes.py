"""Routes that have yet to move to app/web/api."""

if False:  # types only
    from typing import Any

_ROUTES = """
GET /api/backup open backup.download
PUT /api/backup upload restore.restore
GET /api/channels/N/trend open channels.trend
POST /api/channels/N/calibration change channels.calibrate
GET /api/channels/N/table open curve.download
GET /api/channels/N/table/rows open curve.download
PUT /api/channels/N/table upload tables.upload
POST /api/channels/N/table/preview upload tables.preview
"""


def find(request: "Any") -> "Any":
    parts = request.path.split("/")
    arguments = []
    if parts[:3] == ["", "api", "channels"] and len(parts) > 3:
        if parts[3] not in ("1", "2"):
            return None
        arguments.append(int(parts[3]) - 1)
        parts[3] = "N"
    method = "GET" if request.method == "HEAD" else request.method
    start = _ROUTES.find(f"\n{method} {'/'.join(parts)} ") + 1
    if not start:
        return None
    _, _, access, handler = _ROUTES[start : _ROUTES.find("\n", start)].split()
    name, function = handler.split(".")
    return (
        access,
        getattr(__import__("app.web." + name, None, None, (function,)), function),
        arguments,
    )
