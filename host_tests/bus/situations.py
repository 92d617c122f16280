"""What happens on real RS-485 lines, as scripts. We are ID 1 on the classic map."""

import random

from host_tests.bus.frames import (
    OTHER_POLL,
    OTHER_REPLY,
    POLL,
    PRESSURES,
    WRITE,
    WRITTEN,
    carrying,
    frame,
    read,
    refused,
    write,
    written,
)
from host_tests.bus.scripts import ECHO, SILENCE, Expect, pause

ANSWERED = [POLL, Expect(PRESSURES)]
_OTHER_WRITE = write(100, 1.5, 2.5, unit=3)

# The 27 on which other slaves were compared.
COMPARED = {
    "a bad CRC": [POLL[:-1] + b"\x09", SILENCE],
    "another slave's read comes first": [OTHER_POLL, 10, OTHER_REPLY, 10, *ANSWERED],
    "another slave's write, read and exception come first": [
        *(_OTHER_WRITE, 10, written(_OTHER_WRITE), 10),
        *(OTHER_POLL, 10, refused(3, 2, unit=2), 10),
        *ANSWERED,
    ],
    "another slave replies late": [OTHER_POLL, 60, OTHER_REPLY, 10, *ANSWERED],
    "an absent slave was asked 100 ms before": [OTHER_POLL, 100, *ANSWERED],
    "an absent slave was asked 10 ms before": [OTHER_POLL, 10, *ANSWERED],
    "another slave's reply holds a request to us": [
        *(OTHER_POLL, 10, carrying(POLL), SILENCE),
        *(OTHER_POLL, 10, carrying(write(3010, 7)), SILENCE),
    ],
    "a stub came 50 ms before": [POLL[:5], 50, *ANSWERED],
    "a stub came 10 ms before": [POLL[:5], 10, *ANSWERED],
    "a broadcast write": [write(3012, 20, unit=0), SILENCE],
    "a broadcast read": [read(3000, 4, unit=0), SILENCE],
    "an unknown function with data": [frame("01 41 01 02 03"), Expect(refused(0x41, 1))],
    "function 17 in four bytes": [frame("01 11"), Expect(refused(17, 1))],
    "function 43 in seven bytes": [frame("01 2B 0E 01 00"), Expect(refused(43, 1))],
    "a quantity of 0": [read(3000, 0), Expect(refused(3, 3))],
    "a quantity of 126": [read(3000, 126), Expect(refused(3, 3))],
    "a byte count that is too small": [frame("01 10 0B C2 00 02 02 43 FA"), Expect(refused(16, 3))],
    "a read past the end": [read(3002, 4), Expect(refused(3, 2))],
    "300 bytes of noise came 50 ms before": [random.Random(19).randbytes(300), 50, *ANSWERED],
    "our replies come back": [ECHO, *ANSWERED, 10, WRITE, Expect(WRITTEN), 10, *ANSWERED],
    "100 polls, each 4 ms after the reply": [*ANSWERED, 4] * 100,
    "00 before the request": [b"\0" + POLL, Expect(PRESSURES)],
    "FF before the request": [b"\xff" + POLL, Expect(PRESSURES)],
    "00 after the request": [POLL + b"\0", Expect(PRESSURES)],
    "FF after the request": [POLL + b"\xff", Expect(PRESSURES)],
    "a request split by 16 ms": [POLL[:3], pause(16), POLL[3:], Expect(PRESSURES)],
    "three frames in one read": [OTHER_POLL + OTHER_REPLY + POLL, Expect(PRESSURES)],
}

# Faults that the users of other products report.
REPORTED = {
    "neighbours' traffic in a loop": [OTHER_POLL, 5, OTHER_REPLY, 5, *ANSWERED, 5] * 20,
    "a lone 00 after our reply": [*ANSWERED, b"\0", 4, *ANSWERED],
    "a refusal comes back": [ECHO, read(2000, 2), Expect(refused(3, 2)), 10, *ANSWERED],
    "a request byte by byte": [
        *(step for byte in POLL[:-1] for step in (bytes([byte]), pause(6))),
        *(POLL[-1:], Expect(PRESSURES)),
    ],
    "a scanner's read": [read(0, 1), Expect(bytes.fromhex("01 83 03 01 31"))],
    "a scanner's other functions": [
        step
        for request in ("01 0000 0001", "04 0000 0001", "07", "08 0000 1234", "11", "2B 0E 01 00")
        for step in (frame("01", request), Expect(refused(int(request[:2], 16), 1)), 10)
    ],
    "a read across the gap": [read(3000, 18), Expect(bytes.fromhex("01 83 02 C0 F1"))],
    "swapped words": [frame("01 10 0B C2 00 02 04 00 00 43 FA"), Expect(refused(16, 3))],
    "reading a limit back": [read(3010, 2), Expect(refused(3, 2))],
}
