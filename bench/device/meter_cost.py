"""Takes samples all over a table, for callgrind to count. It runs on 1.0.0's source too.

usage: meter_cost.py POINTS SAMPLES

A sample is the whole timer callback: the converter's driver, the channel, its relay and the float
for the bus. POINTS of 0 takes the default preset, and -1 counts the stubs alone.
"""

import sys

from vacuum.table import Table

_reply = bytearray(4)  # the converter's configuration and result


class Stub:
    """Timer, pin, event log and I2C bus, each doing as little as it can."""

    callback = None

    def init(self, mode, period, tick_hz, callback):
        self.callback = callback

    def value(self, level):
        pass

    def writeto(self, address, data, reply=_reply):
        reply[0], reply[1] = data[1], data[2]

    def writeto_mem(self, address, register, data, reply=_reply):
        reply[0], reply[1] = data[0], data[1]

    def readfrom_into(self, address, data, reply=_reply):
        data[0], data[1] = reply[0], reply[1]

    def readfrom_mem_into(self, address, register, data, reply=_reply):
        at = 0 if register else 2
        data[0], data[1] = reply[at], reply[at + 1]


def settings_for(name):
    limits = {"ch1.low": 2.0, "ch1.high": 3.0, "ch2.low": 2.0, "ch2.high": 3.0}
    for prefix in ("ch1.", "ch2.") if name else ():
        limits |= {prefix + "gauge": "custom", prefix + "table": name}
    return limits


def this_release(stub, table):
    from app.boards.ads1115 import Converter
    from app.boards.i2c_bus import Bus
    from app.measure.meter import Meter
    from app.settings.store import Store
    from app.switching.opening import open_contacts
    from vacuum import stored_table

    store = Store(".")
    store.update(settings_for(table and stored_table.write(".", table)), True)
    stub.outputs, stub.analog = [stub.value] * 2 + [None] * 5, None
    meter = Meter(2, Converter(Bus(stub), 0x48, b"\0\3"), stub, None)
    open_contacts(stub, store, None, meter)
    return meter


def first_release(stub, table):
    from app.controller import Hold

    from app.events import Events
    from app.measure import stored
    from app.measure.meter import Meter
    from app.settings.store import Store

    if table:
        stored.write(".", table)
    stub.store, stub.events = Store("."), Events(".", Hold())
    stub.store.update(settings_for(table and stored.name_of(table)), True)
    stub.hardware = stub.i2c = stub.measure_timer = stub
    stub.relays = [stub, stub]
    return Meter(stub)


def stubs_alone(stub):
    data = bytearray(3)

    def sample(_):
        stub.readfrom_into(0x48, data)
        stub.readfrom_mem_into(0x48, 0, data)
        stub.writeto(0x48, data)
        stub.init(mode=0, period=1, tick_hz=1, callback=sample)

    return sample


def main(points, samples):
    stub = Stub()
    if points < 0:
        sample = stubs_alone(stub)
    else:
        # Bent, or the firmware would need only its ends.
        curve = ((2.2 + 6.3 * (i / (points - 1)) ** 1.5, 1.03**i) for i in range(points))
        table = Table(curve) if points else None
        meter = (this_release if hasattr(Table, "reach_down") else first_release)(stub, table)
        meter.start()
        sample = stub.callback
    for count in range(samples):
        counts = -(4200 + count * 7919 % 11500)
        _reply[2], _reply[3] = counts >> 8 & 0xFF, counts & 0xFF
        sample(None)
    assert points < 0 or all(channel.status == 0 for channel in meter.channels)


main(int(sys.argv[1]), int(sys.argv[2]))
