"""The two things that a bus carries nearly all the time, served without the framer.

They are another slave's read and a read of published values, each frame whole and by itself.
`Slave.receive_plainly` gives the same replies and counts.
"""

import micropython
from micropython import const

if False:  # types only
    from typing import Any

    ptr8 = ptr16 = ptr32 = uint = Any

# Words of `Slave.state`. Viper needs them as constants of its own module.
_REQUESTS = const(0)
_REPLIES = const(1)
_FOREIGN = const(4)
_UNIT = const(6)
_READY = const(7)
_ECHO = const(8)
_CAREFUL = const(9)
_FIRST = const(10)
_PUBLISHED = const(11)
_HEARD_IDS = const(12)
_WRAP = const(0x3FFFFFFF)


def receiver(slave: "Slave", inbox: memoryview, words: "Words", steps: "Words") -> "Receive":
    """`Slave.receive`. A closure reaches its buffers far faster than a method would."""

    # Four outer variables at most, or each call allocates; and no globals, which cost a `try`.
    @micropython.viper
    def receive(stream):  # type: ignore[no-untyped-def]
        # Needs an inbox at an even address, and a `readinto` that returns no more than it holds.
        count = stream.readinto(inbox)
        if not count:
            return
        size = int(count)
        data = ptr8(inbox)
        state = ptr32(words)
        unit = data[0]
        # Only function 03 or 04 of IDs 1 to 247, with the length of a request or of a reply.
        if state[_CAREFUL] or uint(data[1] - 3) > uint(1) or uint(unit - 1) > uint(246):
            return slave.take(stream, count)
        if size != 8 and size != data[2] + 5:
            return slave.take(stream, count)
        # The CRC, two bytes at a time, which are little-endian both here and on the line.
        table = ptr16(steps)
        pair = ptr16(data)
        stop = uint(data) + uint(size - 3)
        crc = pair[0] ^ 0xFFFF
        while uint(pair) < stop:
            crc = table[crc & 0xFF] ^ (crc >> 8)
            pair = ptr16(int(pair) + 2)
            crc = table[crc & 0xFF] ^ (crc >> 8) ^ pair[0]
        if size & 1:
            crc = table[crc & 0xFF] ^ (crc >> 8) ^ (data[size - 1] << 8)
        if crc:
            return slave.take(stream, count)
        if unit != state[_UNIT]:
            state[_FOREIGN] = (state[_FOREIGN] + 1) & _WRAP
            state[_HEARD_IDS + (unit >> 4)] |= 1 << (unit & 15)
            return

        # A request to us. Needs a frame of 256 bytes, and no more than 124 registers between
        # _FIRST and _STOP, all of them in the published values.
        start = (data[2] << 8 | data[3]) - state[_FIRST]
        size = (data[4] << 8 | data[5]) if size == 8 and data[1] == 3 else 0
        if size == 0 or (start | size) & 1 or start < 0 or start + size > state[_PUBLISHED]:
            return slave.take(stream, count)
        data = ptr8(slave.frame)
        values = ptr8(int(ptr8(slave.published)) + 2 * start - 3)
        data[0] = unit
        data[1] = 3
        data[2] = 2 * size
        size = 3 + 2 * size
        crc = 0xFFFF
        for at in range(size):
            if at >= 3:
                data[at] = values[at]
            crc = table[(crc ^ data[at]) & 0xFF] ^ (crc >> 8)
        data[size] = crc
        data[size + 1] = crc >> 8
        state[_REQUESTS] = (state[_REQUESTS] + 1) & _WRAP
        state[_READY] = state[_CAREFUL] = size + 2
        if slave.on_reply(size + 2):  # then what `Slave.sent` does
            state[_REPLIES] = (state[_REPLIES] + 1) & _WRAP
            state[_READY] = state[_CAREFUL] = 0
            state[_ECHO] = size + 2

    return receive
