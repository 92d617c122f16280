"""The soak's boot.py: once the firmware runs, it puts each counter just short of its end."""

import asyncio
import sys

_SLAVE_COUNTERS = 6  # the first words of its state


def catch(kind, method, change):
    """Apply `change` to the next object on which the firmware calls this method."""
    original = getattr(kind, method)

    def once(instance):
        setattr(kind, method, original)
        change(instance)
        return original(instance)

    setattr(kind, method, once)


def age_port(port):
    for counter in range(_SLAVE_COUNTERS):
        port.slave.state[counter] = (1 << 30) - 3
    events = port.controller.events
    for code in range(len(events.counts)):
        events.counts[code] = 0xFFFF - 3
    # These never wrap, but from 2**30 on each new value is an object in the heap.
    events.operating_s = port.controller.uptime_s = (1 << 30) - 30


async def start():
    # In the bundle, the class Port has another name.
    members = sys.modules["app.modbus.port"].__dict__.values()
    (port,) = (kind for kind in members if isinstance(kind, type) and hasattr(kind, "release"))
    catch(port, "release", age_port)


asyncio.create_task(start())  # noqa: RUF006
