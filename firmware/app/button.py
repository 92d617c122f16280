"""What holding the button does."""

from app.errors import Refusal
from app.event_codes import CREDENTIALS_CLEARED

if False:  # types only
    from app.events import Events
    from app.settings.store import Store
    from app.system import System


def clear_credentials(store: "Store", events: "Events", system: "System") -> None:
    keys = [key for key in store.held if key.split(".")[0] in ("password", "wifi", "ap")]
    try:
        changed = store.reset(keys)
    except Refusal:
        return  # The store has reported the flash.
    # A button that is stuck must not restart the controller every ten seconds.
    if changed:
        events.add(CREDENTIALS_CLEARED)
        system.restart()
