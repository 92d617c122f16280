"""The protocol's cases as raw frames. None of them can change a setting.

Every write here must be refused, and none is a broadcast, which other slaves would obey.
"""

import math
import struct
from dataclasses import dataclass

from pymodbus.framer import FramerRTU

from vacgauge.client.device import reorder
from vacgauge.client.target import Target

PRESSURES = 3000
LIMITS = 3010
# A busy host can swallow a shorter one. It stays under the 50 ms that the controller waits for
# the rest of a frame.
_SILENCE_S = 0.025

# Bytes to send, or seconds of silence.
Step = bytes | float


@dataclass(frozen=True)
class Case:
    """The reply must begin with `opening` and have `length` bytes; length 0 means silence."""

    name: str
    steps: tuple[Step, ...]
    opening: bytes = b""
    length: int = 0

    def accepts(self, reply: bytes) -> bool:
        whole = not reply or reply == seal(reply[:-2])
        return whole and len(reply) == self.length and reply.startswith(self.opening)


def seal(body: bytes) -> bytes:
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def read(slave: int, start: int, count: int, function: int = 3) -> bytes:
    return seal(struct.pack(">BBHH", slave, function, start, count))


def write(slave: int, start: int, count: int, data: bytes) -> bytes:
    return seal(struct.pack(">BBHHB", slave, 16, start, count, len(data)) + data)


def answered(slave: int, name: str, *steps: Step, count: int = 4) -> Case:
    return Case(name, steps, bytes([slave, 3, 2 * count]), 5 + 2 * count)


def refused(name: str, request: bytes, code: int) -> Case:
    return Case(
        f"{name}: exception {code:02}", (request,), bytes([request[0], request[1] | 0x80, code]), 5
    )


def poll(slave: int) -> Case:
    return answered(slave, "both pressures", read(slave, PRESSURES, 4))


def cases(target: Target, neighbour: int, extended: bool, order: str) -> list[Case]:
    on_this_map = _extended(target.id) if extended else _classic(target.id)
    return _requests(target.id, order) + on_this_map + _line(target, neighbour)


def _requests(us: int, order: str) -> list[Case]:
    def limit(value: float) -> bytes:
        return write(us, LIMITS, 2, reorder(struct.pack(">f", value), order))

    invalid = b"\xff" * 4  # no limit in any byte order, should the first refusal be missing
    return [
        poll(us),
        answered(us, "pressure 1", read(us, PRESSURES, 2), count=2),
        answered(us, "pressure 2", read(us, PRESSURES + 2, 2), count=2),
        refused("unknown function with data", seal(bytes([us, 0x41, 1, 2, 3])), 1),
        refused("read coils", read(us, 0, 1, function=1), 1),
        refused("function 07, four bytes long", seal(bytes([us, 7])), 1),
        refused("read of no registers", read(us, PRESSURES, 0), 3),
        refused("read of 126 registers", read(us, PRESSURES, 126), 3),
        refused("read outside the map", read(us, 2000, 2), 2),
        refused("write with a wrong byte count", write(us, LIMITS, 4, invalid), 3),
        refused("write to a pressure", write(us, PRESSURES, 2, invalid), 2),
        refused("write across two limits", write(us, LIMITS + 1, 2, invalid), 2),
        refused("negative limit", limit(-1), 3),
        refused("infinite limit", limit(math.inf), 3),
        refused("limit with swapped words", limit(2.4e-41), 3),
    ]


def _classic(us: int) -> list[Case]:
    return [
        refused("read of an odd quantity", read(us, PRESSURES, 3), 3),
        refused("read past the pressures", read(us, PRESSURES + 2, 4), 2),
        refused("read of a limit", read(us, LIMITS, 2), 2),
        refused("function 04", read(us, PRESSURES, 2, function=4), 1),
        refused("function 17", seal(bytes([us, 17])), 1),
        refused("function 43", seal(bytes([us, 43, 14, 1, 0])), 1),
    ]


def _extended(us: int) -> list[Case]:
    echo = seal(bytes([us, 8, 0, 0, 0xA5, 0x37]))
    return [
        answered(us, "the whole process block", read(us, PRESSURES, 32), count=32),
        answered(us, "half of a float", read(us, PRESSURES + 1, 1), count=1),
        Case("function 04", (read(us, PRESSURES, 2, function=4),), bytes([us, 4, 4]), 9),
        Case("function 08 echoes", (echo,), echo, len(echo)),
        refused("read past the process block", read(us, PRESSURES + 30, 4), 2),
        refused("function 06 on half of a limit", read(us, LIMITS, 0xFFFF, function=6), 2),
    ]


def _line(target: Target, other: int) -> list[Case]:
    us = target.id
    ours, theirs = read(us, PRESSURES, 4), read(other, 0, 2)
    their_reply = seal(bytes([other, 3, 4, 0, 1, 0, 2]))
    gap = max(_SILENCE_S, target.wire_time(5))
    return [
        Case("bad CRC: silence", (ours[:-1] + bytes([ours[-1] ^ 1]),)),
        Case("broadcast read: silence", (read(0, PRESSURES, 4),)),
        Case("request to another ID: silence", (theirs,)),
        Case("an exception with our ID: silence", (seal(bytes([us, 0x83, 2])),)),
        Case("a reply with our ID: silence", (seal(bytes([us, 3, 4, 0, 1, 0, 2])),)),
        Case("our request inside another's reply: silence", (seal(bytes([other, 3, 8]) + ours),)),
        Case("our request, then other traffic: silence", (ours + theirs,)),
        answered(us, "after another's request and reply", theirs, gap, their_reply, gap, ours),
        answered(us, "the same without gaps", theirs + their_reply + ours),
        answered(us, "after a request to an absent slave", theirs, gap, ours),
        answered(us, "after a stub of a frame", ours[:5], gap, ours),
        answered(us, "after 300 bytes of noise", b"\xfe\xf9\xfb" * 100, max(gap, 0.05), ours),
        answered(us, "00 before the request", b"\x00" + ours),
        answered(us, "FF before the request", b"\xff" + ours),
        answered(us, "00 after the request", ours + b"\x00"),
        answered(us, "FF after the request", ours + b"\xff"),
    ]


def split_request(us: int) -> Case:
    ours = read(us, PRESSURES, 4)
    return answered(us, "request split by 16 ms", ours[:3], 0.016, ours[3:])
