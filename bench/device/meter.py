"""This checkout's meter, for meter_cost."""

from meter_cost import main, settings_for

from app.boards.ads1115 import Converter
from app.boards.i2c_bus import Bus
from app.measure.meter import Meter
from app.settings.store import Store
from app.switching.opening import open_contacts
from vacuum import stored_table


def build(stub, table):
    store = Store(".")
    store.update(settings_for(table and stored_table.write(".", table)), True)
    stub.outputs, stub.analog = [stub.value] * 2 + [None] * 5, None
    meter = Meter(2, Converter(Bus(stub), 0x48, b"\0\3"), stub, None)
    open_contacts(stub, store, None, meter)
    return meter


def take(channel, microvolts, packed):
    channel.take(microvolts, 7)
    channel.write(packed, 0)
    channel.tell(7)


main(build, take)
