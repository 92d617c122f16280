"""The meter of release 1.0.0, for meter_cost."""

from app.controller import Hold
from meter_cost import main, settings_for

from app.events import Events
from app.measure import stored
from app.measure.meter import Meter
from app.settings.store import Store


def build(stub, table):
    if table:
        stored.write(".", table)
    stub.store, stub.events = Store("."), Events(".", Hold())
    stub.store.update(settings_for(table and stored.name_of(table)), True)
    stub.hardware = stub.i2c = stub.measure_timer = stub
    stub.relays = [stub, stub]
    return Meter(stub)


def take(channel, microvolts, packed):
    channel.take(microvolts, 7)


main(build, take)
