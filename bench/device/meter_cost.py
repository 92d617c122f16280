"""Takes samples all over a table, for callgrind to count.

A script gives `main` its release's meter and channel. Its arguments: SCOPE POINTS SAMPLES

SCOPE "sample" runs from the converter's microvolts to the relay and the float for the bus, and
"callback" adds the converter's driver and the timer. POINTS of 0 takes the default preset, and -1
counts the stubs alone.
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


def stubs_alone(stub):
    data = bytearray(3)

    def sample(_):
        stub.readfrom_into(0x48, data)
        stub.readfrom_mem_into(0x48, 0, data)
        stub.writeto(0x48, data)
        stub.init(mode=0, period=1, tick_hz=1, callback=sample)

    return sample


def take_samples(take, channel, packed, samples):
    for count in range(samples):
        take(channel, 520_000 + count * 7919 % 1_440_000, packed)


def run_callbacks(callback, samples):
    for count in range(samples):
        counts = -(4200 + count * 7919 % 11500)
        _reply[2], _reply[3] = counts >> 8 & 0xFF, counts & 0xFF
        callback(None)


def main(build, take):
    scope, points, samples = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    stub = Stub()
    if points < 0:
        if scope == "sample":
            return take_samples(lambda channel, microvolts, packed: None, None, None, samples)
        return run_callbacks(stubs_alone(stub), samples)
    # Bent, or the firmware would need only its ends.
    curve = ((2.2 + 6.3 * (i / (points - 1)) ** 1.5, 1.03**i) for i in range(points))
    meter = build(stub, Table(curve) if points else None)
    meter.start()
    if scope == "sample":
        take_samples(take, meter.channels[0], meter.packed, samples)
    else:
        run_callbacks(stub.callback, samples)
    assert meter.channels[0].status == 0
