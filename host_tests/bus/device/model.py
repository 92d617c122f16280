"""A master and 31 other slaves on a bad line, against the shipped port on the simulated clock.

usage: model.py SEED FRAMES. Prints the counts and every violation.

The master knows what it sent, and so what must happen. A whole request to us must be answered,
however it is split, whatever stray bytes it carries and whatever came before. There are two
exceptions after a damaged frame: a stall that hides the silences between that and the request,
and a CRC that happens to fit the bytes from the one into the other.

A stall that ends just after a request can also pass off the idle interrupt of an earlier piece
as the request's own. Only then may the reply come early, by one idle period at most.
"""

import json
import random
import sys
from random import choice, randint
from struct import pack

import traffic
from simulation import Rig, clock
from traffic import chance

from modbus_rtu import crc16, crc_table

_FRAMES_PER_LINE = 500
_TIMEOUT_US = 300_000
_BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


class Master:
    def __init__(self, counts, violations):
        self.counts, self.violations = counts, violations
        self.rig = Rig({"modbus.baud": choice(_BAUD_RATES)}, wrap_after_us=randint(0, 2_000_000))
        self.line = line = self.rig.line
        line.echo = chance(30)
        self.silence_us = 1750 if line.baud > 19200 else 38_500_000 // line.baud
        self.cursor = 1000  # the end of the last thing on the line
        self.damaged = False  # since the last silence that the slave was sure to see
        self.blind = []  # (from, until) in which the slave cannot look at the line
        self.writes = []  # (change, whether it must be saved, its place in the story)
        self.story = []
        self.broadcast_end = None

    def count(self, name):
        self.counts[name] = self.counts.get(name, 0) + 1

    def violate(self, what, place=None):
        story = self.story[:place][-30:]
        self.violations.append({"what": what, "baud": self.line.baud, "story": story})

    def send(self, frame, damage=False, cuts=()):
        """Returns whether the silence before it tells the slave that a frame begins."""
        self.count("frames")
        start = self.cursor + self.silence_us + choice((0, 0, 2000, 5000, 20_000, 70_000))
        if chance(2):
            self.stall(randint(self.cursor, start + 5000))
        self.blind = [span for span in self.blind if span[1] > self.cursor]
        self.damaged = self.damaged and self.is_blind(start)
        clear = not self.damaged
        if damage and self.broadcast_end == self.cursor and self.is_blind(start):
            self.writes[-1][1] = False  # That is noise glued to the broadcast's end.
        if chance(3):
            self.count("splits")
            cuts = [randint(1, len(frame)) for _ in range(randint(1, 3))]
        elif not clear:
            cuts = ()  # Bait between silences is a request, if its frame's head was lost.
        self.damaged = self.damaged or damage
        lead = choice((b"\0", b"\xff")) if chance(3) else b""
        tail = choice((b"\0", b"\xff")) if chance(3) else b""
        edges = [0] + sorted({cut + len(lead) for cut in cuts if 0 < cut < len(frame)})
        frame = lead + frame + tail
        for at, stop in zip(edges, edges[1:] + [len(frame)]):
            self.story.append([start, frame[at:stop].hex()])
            self.cursor = self.line.carry(start, frame[at:stop])
            start = self.cursor + randint(0, 40_000)
        return clear

    def is_blind(self, start):
        """Whether the silence up to `start` may be hidden. At 1200 baud a byte takes 9 ms."""
        return any(since < start + 9000 for since, _ in self.blind)

    def stall(self, when):
        self.count("stalls")
        when, duration = max(when, clock.now), choice((3000, 15_000, 50_000, 120_000))
        if not self.blind or self.blind[-1][1] < when:
            self.story.append([when, "stall", duration])
            self.blind.append((when, when + duration))
            clock.later(when, lambda: self.rig.stall(max(0, when + duration - clock.now)))

    def send_damaged(self, frame, may_cut=True):
        self.count("damaged")
        if may_cut and chance(50):
            return self.send(frame[: randint(1, len(frame) - 2)], damage=True)
        frame = bytearray(frame)
        frame[randint(0, len(frame) - 1)] ^= 1 << randint(0, 7)
        return self.send(bytes(frame), damage=True)

    def talk_to_neighbour(self):
        hidden = traffic.bait() if chance(10) else b""
        for frame in traffic.neighbour(hidden)[: 1 if chance(10) else 2]:
            at = frame.find(hidden) if hidden else -1
            if chance(2):
                self.send_damaged(frame, may_cut=at < 0)
            elif at > 0 and chance(50):
                self.count("baits between silences")
                self.send(frame, cuts=(at, at + len(hidden)))
            else:
                self.send(frame)

    def ask(self, request, reply, change=None):
        line = self.line
        if chance(3):
            self.send_damaged(request)
            return
        self.expect_silence()
        clear = self.send(request)
        asked = self.cursor
        if change:
            self.writes.append([change, clear, len(self.story)])
        clock.run(asked + _TIMEOUT_US, stop=lambda: line.sent)
        self.count("requests")
        if not line.sent:
            self.cursor, self.damaged = clock.now, True
            if clear and self.checks_by_chance(len(request)):
                self.count("lost to a chance CRC after damage")
                if change:
                    self.writes[-1][1] = False
            elif clear:
                self.violate("a clean request was missed")
            else:
                self.count("lost in a stall after damage")
            return
        sent = line.sent.pop()
        self.story.append([sent["start"], "reply", sent["data"].hex()])
        self.cursor, self.damaged = sent["end"], False
        silence_us = self.silence_us
        if any(0 <= until - asked < line.idle_us for _, until in self.blind):
            silence_us -= line.idle_us
        if sent["data"] != reply:
            self.violate("a wrong reply")
        elif sent["start"] - asked < silence_us or sent["raised"] is None:
            self.violate("a reply came early, or without DE")

    def checks_by_chance(self, size):
        """Whether a run of bytes from an earlier silence has a valid CRC inside the last frame."""
        pieces = [bytes.fromhex(entry[1]) for entry in self.story[-30:] if len(entry) == 2]
        line, start, table = b"".join(pieces), 0, crc_table()
        for piece in pieces:
            for stop in range(len(line) - size + 1, min(start + 256, len(line)) + 1):
                if start < len(line) - size - 2 and not crc16(line, start, stop, table):
                    return True
            start += len(piece)
        return False

    def broadcast(self, request, _, change):
        self.writes.append([change, self.send(request), len(self.story)])
        # The turnaround delay that the standard asks of a master.
        self.broadcast_end = self.cursor = self.cursor + 100_000
        self.blind.append((self.cursor - 100_000, self.cursor + 200_000))

    def expect_silence(self):
        clock.run(self.cursor - 6000)
        if self.line.sent:
            self.violate("an unasked reply: " + self.line.sent.pop()["data"].hex())

    def step(self):
        serial, kind = self.counts["frames"] + 1, randint(0, 99)
        if kind < 60:
            self.talk_to_neighbour()
        elif kind < 85:
            self.rig.packed[:] = pack(">ff", random.random(), 1000 * random.random())
            self.ask(*traffic.our_read(self.rig.packed))
        elif kind < 90:
            self.ask(*traffic.our_refusal())
        elif kind < 95:
            self.ask(*traffic.our_write(1, serial))
        elif kind < 96:
            self.broadcast(*traffic.our_write(0, serial))
        else:
            self.count("noise")
            self.send(traffic.noise(randint(1, 400 if chance(5) else 12)), damage=True)

    def finish(self):
        self.cursor += _TIMEOUT_US
        self.expect_silence()
        saves = [change for _, change in self.rig.saves]
        self.counts["saves"] = self.counts.get("saves", 0) + len(saves)
        for change, clear, place in self.writes:
            if saves and saves[0] == change:
                saves.pop(0)
            elif clear:
                self.violate("a write was lost, or saved out of turn", place + 8)
        if saves:
            self.violate(f"a write that nobody sent: {saves[0]}")


def main(seed, frames):
    counts, violations = {"frames": 0}, []
    while counts["frames"] < frames:
        random.seed(seed + counts["frames"])
        master = Master(counts, violations)
        stop = counts["frames"] + _FRAMES_PER_LINE
        while counts["frames"] < stop:
            master.step()
        master.finish()
    print(json.dumps({"counts": counts, "violations": violations}))


main(int(sys.argv[1]), int(sys.argv[2]))
