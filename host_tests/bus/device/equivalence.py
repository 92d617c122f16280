"""Holds each viper function against its plain fallback. `telling` counts the non-trivial cases."""

import json
import random
from random import choice, randint
from struct import pack

from traffic import chance, noise, sealed

from modbus_rtu import crc_table, octets_plain, octets_viper
from modbus_rtu.functions import read_registers
from modbus_rtu.slave import HEARD_IDS, Slave

_CASES = 3000
_TABLE = crc_table()


def span(size):
    start = choice((0, 0, size, randint(0, size)))
    return start, choice((start, size, size, randint(start, size)))


def scan(name):
    data = noise(choice((0, 1, 3, 4, 254, randint(0, 40))))
    data = sealed(data) + noise(randint(0, 2)) if chance(70) else data
    start, stop = span(len(data))
    results = [getattr(m, name)(data, start, stop, _TABLE) for m in (octets_plain, octets_viper)]
    return results, results[0] not in (0, 0xFFFF)


def copy():
    before = noise(randint(0, 40))
    start, stop = span(len(before))
    within = chance(50)
    at = choice((0, start)) if within else choice((0, len(before) - stop + start))
    results = []
    for module in (octets_plain, octets_viper):
        fenced = bytearray(b"<<" + before + b">>")
        target = memoryview(fenced)[2:-2]
        source = target if within else bytes(reversed(before))
        results.append((module.copy(target, at, source, start, stop - start), bytes(fenced)))
    return results, stop > start


def own_handler(registers, frame, length):
    return -6


class Pair:
    """Two slaves with one map, which they may also publish; only one takes the shortcut."""

    def __init__(self):
        self.first = choice((0, 1000, 65536 - 124))
        self.values = bytearray(noise(choice((8, 248, 300))))
        self.unit = choice((1, 3, 247))
        published, fourth = choice((self.values, b"")), choice((None, read_registers, own_handler))
        self.slaves = [Slave(self.unit, self, self.first, published) for _ in range(2)]
        for slave in self.slaves:
            if fourth:
                slave.handlers[4] = fourth
            slave.state[0] = slave.state[1] = slave.state[4] = 0x3FFFFFFF - 5

    def read(self, start, count, out, at):
        offset = 2 * (start - self.first)
        if offset == 6:
            raise OSError
        if offset < 0 or offset + 2 * count > len(self.values):
            return 2
        out[at : at + 2 * count] = self.values[offset : offset + 2 * count]
        return 0

    def readinto(self, buffer):
        data, self.waiting = self.waiting[: len(buffer)], self.waiting[len(buffer) :]
        buffer[: len(data)] = data
        return len(data) or None

    def burst(self):
        head = bytes([choice((0, 2, 247, 248, 255) + (self.unit,) * 5), choice((3, 3, 3, 4, 2, 5))])
        if chance(70):
            start = (self.first + choice((0, 0, 2, 3, 122, randint(-2, 126)))) & 0xFFFF
            data = sealed(
                head + pack(">HH", start, choice((1, 2, 4, 124, 125, 126, randint(0, 127))))
            )
        else:
            size = choice((0, 1, 2, 3, 4, 250, 251, 252, randint(0, 255)))
            data = sealed(head + bytes([size]) + noise(size))
        if chance(10):
            at = choice((len(data) - 1, len(data) - 2, randint(0, len(data) - 1)))
            data = data[:at] + noise(randint(0, 2)) + data[at + 1 :]
        return data

    def receive(self):
        burst, at_once, settle, results = self.burst(), chance(80), chance(80), []
        for slave, receive in zip(self.slaves, ("receive_plainly", "receive")):
            sent = []
            slave.on_reply = lambda n, s=slave, out=sent: out.append(bytes(s.frame[:n])) or at_once
            self.waiting = burst
            getattr(slave, receive)(self)
            seen = [sent, bytes(slave.frame[: slave.reply_length()]), bool(slave.occupied())]
            results.append(seen + [list(slave.state[:6]), list(slave.state[HEARD_IDS:])])
            if settle:
                slave.settle()
        return results, bool(sent)


def compare(case):
    differences, telling = [], 0
    for _ in range(_CASES):
        (plain, viper), tells = case()
        telling += tells
        if plain != viper:
            differences.append([repr(plain), repr(viper)])
    return {"differences": differences[:3], "telling": telling}


random.seed(1)
pairs = [Pair() for _ in range(20)]
assert pairs[0].slaves[1].receive != pairs[0].slaves[1].receive_plainly
cases = {
    "crc16": lambda: scan("crc16"),
    "first_check": lambda: scan("first_check"),
    "copy": copy,
    "receive": lambda: choice(pairs).receive(),
}
print(json.dumps({name: compare(cases[name]) for name in sorted(cases)}))
