"""Builds the contacts at the start, and has them follow the settings from then on."""

from app.switching.contacts import HEALTHY, Contacts

if False:  # types only
    from collections.abc import Callable, Iterable

    from app.boards.parts import Hardware
    from app.events import Events
    from app.measure.meter import Meter
    from app.settings.gauge import Gauges, Getter
    from app.settings.store import Store


def open_contacts(
    hardware: "Hardware", store: "Store", events: "Events", meter: "Meter"
) -> Contacts:
    contacts = Contacts(hardware.outputs, events)
    if hardware.outputs[HEALTHY]:
        from app.switching.healthy import Healthy

        contacts.healthy = Healthy(hardware, contacts)
    if hardware.analog:
        from app.switching.analog import Analog

        contacts.analog = Analog(hardware.analog)

    board = store["board"]

    def prepare(get: "Getter", gauges: "Gauges", keys: "Iterable[str]") -> "Callable[[], None]":
        from app.switching.setup import Setup

        if get("board") != board:
            # Another board's dividers are not those of the wiring that runs until the restart.
            gauges = [None] * len(gauges)
        return Setup(meter, contacts, get, gauges, keys).take_effect

    prepare(store.held.get, store.gauges, ())()
    store.prepare = prepare
    return contacts
