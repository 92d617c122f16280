"""Built into the soak's firmware: it puts each counter just short of its end."""

_SLAVE_COUNTERS = 6  # the first words of its state


def age(parts):
    for counter in range(_SLAVE_COUNTERS):
        parts.port.slave.state[counter] = (1 << 30) - 3
    events = parts.events
    for code in range(len(events.counts)):
        events.counts[code] = 0xFFFF - 3
    # These never wrap, but from 2**30 on each new value is an object in the heap.
    events.operating_s = parts.system.uptime_s = (1 << 30) - 30
