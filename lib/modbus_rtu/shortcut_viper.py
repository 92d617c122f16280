"""The two things that a bus carries nearly all the time, served without the framer.

They are another slave's read and a read of ours that succeeds, each frame whole and by itself.
`Slave.receive_plainly` takes everything else, and would give the same replies and counts.
"""

import micropython

from modbus_rtu import const
from modbus_rtu.functions import read_registers

if False:  # types only
    from typing import Any

    ptr8 = Any
    ptr16 = Any
    ptr32 = Any
    uint = Any

# Words of `Slave.state`. Viper needs them as constants of its own module.
_REQUESTS = const(0)
_REPLIES = const(1)
_FOREIGN = const(4)
_UNIT = const(6)
_READY = const(7)
_ECHO = const(8)
_OCCUPIED = const(9)
_FIRST = const(10)
_PUBLISHED = const(11)
_HEARD_IDS = const(12)
# How far the CRC table and `Slave.frame` lie behind the start of the inbox.
_TABLE = const(256)
_FRAME = const(768)


@micropython.viper
def _address(data: ptr8) -> uint:
    return uint(data)


@micropython.viper
def _ask_map(slave, function, start, count) -> bool:  # type: ignore[no-untyped-def]
    # Whatever does not simply succeed is asked again by `receive_plainly`, which can refuse.
    try:
        handlers = slave.handlers
        if function in handlers and handlers[function] is read_registers:
            return bool(not slave.registers.read(start, count, slave.frame, 3))
    except Exception:
        pass
    return False


def receiver(slave: "Any", inbox: "Any", published: "Any") -> "Any":
    """Makes `Slave.receive`. A closure reaches its buffers far faster than a method does.

    Each may use four outer variables, or a call allocates; and no global, which costs a `try`.
    """
    # The slave keeps these buffers alive, and the collector never moves anything.
    data_at, state_at, values_at = _address(inbox), _address(slave.state), _address(published)

    @micropython.viper
    def answer() -> bool:
        # Needs a whole read request in the inbox, and _PUBLISHED within `published`.
        data = ptr8(int(data_at))
        state = ptr32(int(state_at))
        frame = ptr8(int(data) + _FRAME)
        start = data[2] << 8 | data[3]
        count = data[4] << 8 | data[5]
        if uint(count - 1) > uint(124):
            return False
        first = start - state[_FIRST]
        if data[1] == 3 and (first | count) & 1 == 0 and 0 <= first <= state[_PUBLISHED] - count:
            values = ptr8(int(values_at) + 2 * first)
            for at in range(2 * count):
                frame[3 + at] = values[at]
        elif not slave.ask_map(slave, data[1], start, count):
            return False
        frame[0] = data[0]
        frame[1] = data[1]
        frame[2] = 2 * count
        size = 2 * count + 5
        table = ptr16(int(data) + _TABLE)
        crc = 0xFFFF
        for at in range(size - 2):
            crc = table[(crc ^ frame[at]) & 0xFF] ^ (crc >> 8)
        frame[size - 2] = crc
        frame[size - 1] = crc >> 8
        state[_REQUESTS] = (state[_REQUESTS] + 1) & 0x3FFFFFFF
        state[_READY] = state[_OCCUPIED] = size
        state[_ECHO] = 0
        if slave.on_reply(size):  # then what `Slave.sent` does
            state[_REPLIES] = (state[_REPLIES] + 1) & 0x3FFFFFFF
            state[_READY] = 0
            state[_OCCUPIED] = int(size == 7)
            state[_ECHO] = size
        return True

    @micropython.viper
    def receive(stream):  # type: ignore[no-untyped-def]
        # Needs the inbox at an even address, and a `readinto` that returns no more than it holds.
        count = stream.readinto(inbox)
        if not count:
            return
        size = int(count)
        data = ptr8(int(data_at))
        state = ptr32(int(state_at))
        unit = data[0]
        # Only function 03 or 04 of IDs 1 to 247, with the length of a request or of a reply.
        if state[_OCCUPIED] or uint(data[1] - 3) > uint(1) or uint(unit - 1) > uint(246):
            return slave.receive_plainly(stream, count)
        if size != 8 and (size != data[2] + 5 or data[2] & 1 or size == 5):
            return slave.receive_plainly(stream, count)
        # The CRC takes in two bytes at a time: like the processor, the line puts its low byte
        # first. Every such frame has six bytes, which need no loop.
        table = ptr16(int(data) + _TABLE)
        pairs = ptr16(data)
        crc = pairs[0] ^ 0xFFFF
        crc = table[crc & 0xFF] ^ (crc >> 8)
        crc = table[crc & 0xFF] ^ (crc >> 8) ^ pairs[1]
        crc = table[crc & 0xFF] ^ (crc >> 8)
        crc = table[crc & 0xFF] ^ (crc >> 8) ^ pairs[2]
        at = 3
        while at < size >> 1:
            crc = table[crc & 0xFF] ^ (crc >> 8)
            crc = table[crc & 0xFF] ^ (crc >> 8) ^ pairs[at]
            at += 1
        if size & 1:
            crc = table[crc & 0xFF] ^ (crc >> 8) ^ (data[size - 1] << 8)
        if crc == 0 and unit != state[_UNIT]:
            state[_FOREIGN] = (state[_FOREIGN] + 1) & 0x3FFFFFFF
            state[_HEARD_IDS + (unit >> 4)] |= 1 << (unit & 15)
        elif crc or size != 8 or not slave.shortcut():
            slave.receive_plainly(stream, count)

    slave.shortcut, slave.ask_map = answer, _ask_map
    return receive
