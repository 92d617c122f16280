"""Random frames of a bus with 32 slaves. We are ID 1."""

from random import choice, getrandbits, randint
from struct import pack

from modbus_rtu import crc16, crc_table

_TABLE = crc_table()
LIMIT_KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")


def chance(percent):
    return getrandbits(16) < percent * 655.36


def noise(size):
    return bytes(getrandbits(8) for _ in range(size))


def sealed(body):
    return body + pack("<H", crc16(body, 0, len(body), _TABLE))


def our_read(packed):
    """A request and its reply."""
    start, count = choice(((3000, 4), (3000, 4), (3000, 2), (3002, 2)))
    values = bytes(packed[2 * (start - 3000) :][: 2 * count])
    return sealed(pack(">BBHH", 1, 3, start, count)), sealed(bytes([1, 3, 2 * count]) + values)


def our_refusal():
    body, code = choice(
        (
            # Not from 1024 to 1279: with a stray 00, such a read is byte for byte a reply.
            (pack(">BBHH", 1, 3, choice((randint(0, 1023), randint(1280, 2999))), 2), 2),
            (pack(">BBHH", 1, 3, randint(3004, 65535), 2 * randint(1, 62)), 2),
            (pack(">BBHH", 1, 3, 3000, 2 * randint(0, 99) + 1), 3),
            (pack(">BBHH", 1, choice((1, 2, 4, 5, 6)), getrandbits(16), 1), 1),
            (bytes([1, choice((7, 17, 43, 65, 100))]) + noise(randint(0, 8)), 1),
        )
    )
    return sealed(body), sealed(bytes([1, body[1] | 0x80, code]))


def our_write(unit, serial):
    """A request, its reply, and the change. No two are alike, so each save shows its sender."""
    first = randint(0, 3)
    values = [1 + (4 * serial + index) / 8192 for index in range(randint(1, 4 - first))]
    head = pack(">BBHH", unit, 16, 3010 + 2 * first, 2 * len(values))
    request = sealed(head + bytes([4 * len(values)]) + pack(f">{len(values)}f", *values))
    return request, sealed(head), dict(zip(LIMIT_KEYS[first:], values))


def bait():
    """A request to us, or a broadcast, that nobody sends: it only turns up as others' data."""
    if chance(50):
        return sealed(pack(">BBHH", 1, 3, 3000, 4))
    return sealed(pack(">BBHHBf", randint(0, 1), 16, 3010, 2, 4, 0.5))


def neighbour(hidden):
    """Another slave's request and reply. `hidden` lies somewhere in their data."""
    unit = randint(2, 32)
    size = 2 * (randint(1, 110) if chance(2) else randint(1, 6))
    data = noise(size) if chance(70) else bytes(size)
    at = randint(0, size)
    data = data[:at] + hidden + data[at:] + bytes(len(hidden) & 1)
    counted = bytes([len(data)]) + data
    function = choice((3, 3, 3, 3, 4, 4, 1, 2, 5, 6, 15, 16, 16, 17, 23, 43, 65))
    head = pack(">BBH", unit, function, choice((0, 100, 1024, 3000, 40001, getrandbits(16))))
    quantity = pack(">H", len(data) * 8 if function in (1, 2, 15) else len(data) // 2)
    if function <= 4:
        request, reply = head + quantity, head[:2] + counted
    elif function <= 6:
        request = reply = head + noise(2)
    elif function <= 16:
        request, reply = head + quantity + counted, head + quantity
    elif function == 17:
        request, reply = head[:2], head[:2] + counted
    elif function == 23:
        request, reply = head + quantity + b"\0\0\0\1\2\0\7", head[:2] + counted
    else:
        request, reply = head[:2] + b"\x0e\1\0", head[:2] + b"\x0e" + data
    if chance(5):
        reply = bytes([unit, function | 0x80, randint(1, 6)])
    return sealed(request), sealed(reply)
