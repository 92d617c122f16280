"""What a request for somebody else's name gets: phones probe for a captive portal this way."""

from microdot import Response

from app.errors import Refusal

if False:  # types only
    from microdot import Request

    from app.controller import Controller


def redirect(request: "Request", controller: "Controller") -> Response:
    wifi = controller.wifi
    for_people = request.method in ("GET", "HEAD") and not request.path.startswith(
        ("/api/", "/metrics")
    )
    if not (wifi and for_people):
        raise Refusal("unknown Host: use the controller's IP address or its own hostname", 403)
    address = wifi.ap_address
    on_access_point = request.client_addr[0].startswith(address[: address.rfind(".") + 1])
    if wifi.station.isconnected() and not on_access_point:
        address = wifi.station.ifconfig()[0]
    return Response("", 302, {"Location": f"http://{address}/"}, "Found")
