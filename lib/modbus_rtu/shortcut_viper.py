"""The two things that a bus carries nearly all the time, served without the framer.

They are another slave's read and a read of published values, each whole and by itself.
`Slave.receive_plainly` gives the same replies and counts.
"""

import micropython
from micropython import const

if False:  # types only
    from typing import Any

    ptr8 = ptr16 = ptr32 = Any

# Words of `Slave.state`. Viper needs them as constants of its own module.
_REQUESTS = const(0)
_REPLIES = const(1)
_FOREIGN = const(4)
_UNIT = const(6)
_READY = const(7)
_ECHO = const(8)
_CAREFUL = const(9)
_FIRST = const(10)
_STOP = const(11)
_HEARD_IDS = const(12)
_WRAP = const(0x3FFFFFFF)


@micropython.viper
def receive(slave, stream):
    # Needs a `readinto` that returns no more than its buffer holds.
    inbox, words, steps = slave._parts
    count = stream.readinto(inbox)
    if not count:
        return
    data = ptr8(inbox)
    state = ptr32(words)
    table = ptr16(steps)
    size = int(count)
    unit = data[0]
    crc = 0xFFFF
    # Function 03 or 04, with a request's length or a reply's.
    is_read = uint(data[1] - 3) < uint(2) and uint(unit - 1) < uint(247)
    if is_read and (size == 8 or (size > 6 and size & 1 and size == 5 + data[2])):
        for at in range(size):
            crc = (crc >> 8) ^ table[(crc ^ data[at]) & 0xFF]
    if crc != 0 or state[_CAREFUL] != 0:
        slave.take(stream, count)
    elif unit != state[_UNIT]:
        state[_FOREIGN] = (state[_FOREIGN] + 1) & _WRAP
        state[_HEARD_IDS + (unit >> 4)] |= 1 << (unit & 15)
        state[_READY] = 0
        state[_ECHO] = 0
    elif size != 8 or data[1] != 3 or not _read(slave, inbox, words, steps):
        slave.take(stream, count)


@micropython.viper
def _read(slave, request: ptr8, state: ptr32, table: ptr16) -> bool:
    # Needs a whole request for function 03, a frame of 256 bytes, and no more than 124
    # registers between _FIRST and _STOP, all of them in the published values.
    start = request[2] << 8 | request[3]
    count = request[4] << 8 | request[5]
    skipped = start - state[_FIRST]
    if count == 0 or skipped < 0 or start + count > state[_STOP] or (skipped | count) & 1:
        return False
    frame = ptr8(slave.frame)
    values = ptr8(slave._published)
    frame[0] = request[0]
    frame[1] = 3
    frame[2] = 2 * count
    length = 3 + 2 * count
    crc = 0xFFFF
    for at in range(length):
        if at >= 3:
            frame[at] = values[2 * skipped + at - 3]
        crc = (crc >> 8) ^ table[(crc ^ frame[at]) & 0xFF]
    frame[length] = crc
    frame[length + 1] = crc >> 8
    state[_REQUESTS] = (state[_REQUESTS] + 1) & _WRAP
    state[_READY] = length + 2
    state[_ECHO] = 0
    if slave.on_reply(length + 2):
        state[_REPLIES] = (state[_REPLIES] + 1) & _WRAP
        state[_READY] = 0
        state[_ECHO] = length + 2
    return True
