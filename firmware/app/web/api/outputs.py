"""Testing an output."""

from app.switching.testing import SECONDS, start_test
from app.web.route import route

if False:  # types only
    from typing import Any

    from app.events import Events
    from app.switching.contacts import Contacts
    from app.system import System


@route("POST", "/api/outputs/test")
async def test(
    fields: "dict[str, Any]", contacts: "Contacts", events: "Events", system: "System"
) -> "dict[str, Any]":
    closed = start_test(contacts, events, system, fields.get("output"))
    return {"output": fields["output"], "closed": closed, "seconds": SECONDS}
