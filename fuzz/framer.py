"""Fuzzes the framer and the handlers, against the line rules and the bounds that viper needs."""

import asyncio
import io
import itertools
import sys
from typing import Any

import atheris

import modbus_rtu
from modbus_rtu import octets_plain


def _copy(target: Any, at: int, data: Any, start: int, size: int) -> int:
    assert size >= 0 and 0 <= at <= len(target) - size and 0 <= start <= len(data) - size
    assert target is not data or at <= start
    return octets_plain.copy(target, at, data, start, size)


def _crc16(data: Any, start: int, stop: int, table: Any) -> int:
    assert 0 <= start <= stop <= len(data)
    return octets_plain.crc16(data, start, stop, table)


modbus_rtu.copy, modbus_rtu.crc16 = _copy, _crc16

with atheris.instrument_imports(include=["modbus_rtu"]):
    from modbus_rtu import extra_functions
    from modbus_rtu.slave import Slave

_TABLE = modbus_rtu.crc_table()
_POLL = bytes.fromhex("01030BB80004C608")
_HEADS = ["", "00", "FF", "01", "02", "0203", "0103", "0106", "01080000", "012B0E", "0241"]
_HEADS += [unit + "10 0BC2 0002 04" for unit in ("00", "01", "02")]
_LOOP = asyncio.new_event_loop()


class Bus:
    """A slave whose map takes everything, and the bytes that it was given."""

    def __init__(self, extras: bool) -> None:
        self.slave = Slave(1, self)
        if extras:
            extra_functions.install(self.slave, (b"a" * 244, b"b", b"c" * 100))
        self.line = b""

    def read(self, start: int, count: int, out: Any, at: int) -> int:
        _copy(out, at, bytes(250), 0, 2 * count)
        return 0

    async def write(self, start: int, count: int, data: bytes) -> int:
        assert len(data) == 2 * count
        return 0

    def carry(self, burst: bytes, settle: bool) -> tuple[bytes, int]:
        """Returns the reply, and how many writes were carried out."""
        slave = self.slave
        self.line += burst
        slave.receive(io.BytesIO(burst))
        if settle:
            slave.settle()
        writes = len(slave.writes)
        for request in slave.writes:
            assert request[0] <= 1 and sealed(request) in self.line, "a write that nobody sent"
        if writes:
            _LOOP.run_until_complete(slave.commit())
        reply = bytes(slave.frame[: slave.reply_length()])
        if reply:
            assert reply[0] == 1 and reply == sealed(reply[:-2]), "a malformed reply"
            assert self.ends_with_request(reply[1] & 0x7F), "a reply to no request"
            slave.sent()
        return reply, writes

    def ends_with_request(self, function: int) -> bool:
        ends = [self.line, self.line[:-1]] if self.line[-1] in (0, 0xFF) else [self.line]
        tails = (line[-size:] for line in ends for size in range(4, 257))
        return any(t[:2] == bytes([1, function]) and t == sealed(t[:-2]) for t in tails)


def sealed(body: bytes) -> bytes:
    return body + octets_plain.crc16(body, 0, len(body), _TABLE).to_bytes(2, "little")


def some_bytes(source: Any) -> bytes:
    """Runs of bytes, some with their CRC, which the fuzzer would hardly ever hit upon."""
    data = b""
    for _ in range(source.ConsumeIntInRange(1, 3)):
        run = bytes.fromhex(source.PickValueInList(_HEADS))
        run += source.ConsumeBytes(source.ConsumeIntInRange(0, 8))
        run += bytes(source.ConsumeIntInRange(0, 250) if source.ConsumeBool() else 0)
        data += sealed(run) if source.ConsumeBool() else run
    return data


def anything_then_a_request(source: Any, bus: Bus) -> None:
    for _ in range(source.ConsumeIntInRange(0, 5)):
        bus.carry(some_bytes(source), source.ConsumeBool())
    before = bus.line[-256:]
    reply = bus.carry(_POLL, False)[0] or bus.carry(b"", True)[0]
    # Unless the request happens to complete a frame that began earlier.
    heads = (before[at:] + _POLL[:size] for at in range(len(before)) for size in range(1, 9))
    assert reply[:3] == b"\1\3\x08" or any(h == sealed(h[:-2]) for h in heads), "a missed request"


def anything_inside_a_frame(source: Any, bus: Bus) -> None:
    data = some_bytes(source)[:240]
    data += bytes(2 - len(data) % 2)
    head = source.PickValueInList([b"\2\3", b"\2\x10\0\0\0" + bytes([len(data) // 2])])
    outer = sealed(head + bytes([len(data)]) + data)
    cuts = sorted(source.ConsumeIntInRange(1, len(outer)) for _ in range(3))
    # Unless a silence follows a head that is a whole frame by itself.
    if outer[:8] == sealed(outer[:6]) and {8, 9} & set(cuts):
        return
    for start, stop in itertools.pairwise([0, *cuts, len(outer)]):
        assert bus.carry(outer[start:stop], False) == (b"", 0), "acted inside a frame"
    assert bus.carry(b"", True) == (b"", 0), "acted inside a frame"


def check(data: bytes) -> None:
    source = atheris.FuzzedDataProvider(data)
    play = source.PickValueInList([anything_then_a_request, anything_inside_a_frame])
    play(source, Bus(source.ConsumeBool()))


if __name__ == "__main__":
    atheris.Setup([sys.argv[0], "-max_len=160", *sys.argv[1:]], check)
    atheris.Fuzz()
