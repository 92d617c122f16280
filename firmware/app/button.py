"""What holding the button does. Borrowed."""

from app import events

if False:  # types only
    from app.controller import Controller


def clear_credentials(controller: "Controller") -> None:
    store = controller.store
    keys = [key for key in store.values if key.split(".")[0] in ("password", "wifi", "ap")]
    try:
        changed = store.reset(keys)
    except OSError:
        controller.events.add(events.SAVE_FAILED)
        return
    # A button that is stuck must not restart the controller every ten seconds.
    if changed:
        controller.events.add(events.CREDENTIALS_CLEARED)
        controller.restart()
