"""What a request for somebody else's name gets: phones probe for a captive portal this way."""

from microdot import Response

from app.errors import Refusal

if False:  # types only
    from microdot import Request

    from app.web.parts import Parts


def redirect(request: "Request", parts: "Parts") -> Response:
    wifi, system = parts.wifi, parts.system
    for_people = request.method in ("GET", "HEAD") and not request.path.startswith(
        ("/api/", "/metrics")
    )
    if not (wifi and for_people):
        raise Refusal(
            "unknown Host: use the controller's IP address or its hostname, or add this name "
            "to its further host names (web.names)",
            403,
        )
    address = wifi.ap_address
    if not wifi.is_guest(request.client_addr[0]):
        address = system.address or system.lan_address or address
    url = f"http://{address}/"
    # An iPhone shows no portal for a redirect that has no body.
    body = f'<!doctype html><title>Gauge controller</title><a href="{url}">{url}</a>'
    return Response(body, 302, {"Location": url, "Content-Type": "text/html"}, "Found")
