"""An error as a reply."""

import sys

from microdot import Response

from app.errors import Refusal
from app.web.connection import HEAD_BYTES, HEAD_FIELDS

if False:  # types only
    from typing import Any

    from microdot import Request

# For the refusals of code that stays in the heap, which would keep their words there too.
_WORDS = {
    400: "the request is not valid HTTP",
    411: "send the body with a Content-Length, not in chunks",
    413: "the body is far too large",
    431: f"the request's headers exceed {HEAD_BYTES} bytes or {HEAD_FIELDS} fields",
    503: "the controller is busy with another job; try again",
}


def response_to(error: Exception, request: "Request | None") -> Response:
    if not isinstance(error, Refusal):
        if not request:  # the client left in the middle of its head
            raise error
        sys.print_exception(error)
        error = Refusal(f"the controller could not do that: {error!r}", 500)
    reply: Any = {"error": str(error) or _WORDS[error.status]}
    if error.key:
        reply["key"] = error.key
    response = Response(reply, error.status, None, "Refused")
    # With a challenge, a browser would cover our sign-in form with its own.
    if error.status == 401 and request and "Origin" not in request.headers:
        response.headers["WWW-Authenticate"] = 'Basic realm="vacgauge", charset="UTF-8"'
    return response
