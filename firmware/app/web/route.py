"""Declares a route, in a file of app/web/api. The build makes a table of them and removes this.

A handler is an async function that returns a dict or a Response, or raises a Refusal. It is given
what it names as its parameters:

    request     microdot's; an upload reads `request.stream`
    fields      the body, which must be one JSON object
    index       0 or 1, for the N in /api/channels/N
    any attribute of `app.web.parts.Parts`

It runs while it has `memory.turn`. If it changes something, the PLC's lock can end it at any
`await` (see `app.plc_lock`), so it cleans up in `finally`.
"""

if False:  # types only
    from collections.abc import Awaitable, Callable
    from typing import Literal, TypeVar

    Handler = TypeVar("Handler", bound=Callable[..., Awaitable[object]])


def route(
    method: "Literal['GET', 'POST', 'PUT', 'PATCH', 'DELETE']",
    path: str,
    access: "Literal['open', 'change', 'upload'] | None" = None,
    /,
) -> "Callable[[Handler], Handler]":
    """`access` is "open" for a GET and "change" for other methods, unless it is given.

    open    needs no password, but other methods than GET must come from our pages or a script
    change  needs the password, and the PLC can lock it
    upload  a change with a large body: one at a time, and as slow as it likes
    """
    return lambda handler: handler
