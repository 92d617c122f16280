"""Builds the contacts at the start."""

from app.switching.contacts import HEALTHY, Contacts
from app.switching.preparer import Preparer

if False:  # types only
    from app.boards.parts import Hardware
    from app.events import Events
    from app.measure.meter import Meter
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
    store.prepare = Preparer(meter, contacts, store["board"]).prepare
    store.prepare(store.held.get, store.gauges, ())()
    return contacts
