"""The handlers, through the entry that other transports share. On CPython, as the host may."""

import asyncio
import io

import pytest

from host_tests.bus.frames import OTHER_POLL, frame, read
from modbus_rtu import extra_functions
from modbus_rtu.slave import Slave

IDENTITY = (b"Maker", b"vg", b"1.2", b"", b"Gauge")


class Memory:
    """Registers 0 to 199. Register 13 is broken."""

    def __init__(self):
        self.content = bytearray(range(200)) * 2

    def read(self, start, count, out, at):
        if start + count > 200:
            return 2
        out[at : at + 2 * count] = self.content[2 * start : 2 * (start + count)]
        return 1 // (start - 13) * 0

    async def write(self, start, count, data):
        self.content[2 * start : 2 * (start + count)] = data
        return 1 // (start - 13) * 0


@pytest.fixture
def slave():
    slave = Slave(1, Memory())
    extra_functions.install(slave, IDENTITY)
    return slave


def answer(slave, pdu):
    request = bytes.fromhex("09" + pdu)
    buffer = bytearray(request.ljust(254))
    length = asyncio.run(slave.answer(memoryview(buffer), len(request)))
    assert buffer[0] == 9
    return bytes(buffer[1:length])


def exchange(slave, data):
    slave.receive(io.BytesIO(data))
    reply = bytes(slave.frame[: slave.reply_length()])
    if reply:
        slave.sent()
    slave.settle()
    return reply


@pytest.mark.parametrize(
    ("pdu", "reply"),
    [
        ("03 0001 0002", "03 04 02030405"),
        ("04 0001 0001", "04 02 0203"),
        ("04 00C7 0002", "84 02"),
        ("04 0000 007E", "84 03"),
        ("03 0001", "83 03"),
        ("03 0001 0001 00", "83 03"),
        ("06 0002 BEEF", "06 0002 BEEF"),
        ("06 0002 BEEF 00", "86 03"),
        ("10 0002 0001 02 BEEF", "10 0002 0001"),
        ("10 0002 0002 04 BEEF", "90 03"),
        ("10 0002 007C F8", "90 03"),
        ("03 000D 0001", "83 04"),
        ("06 000D 0001", "86 04"),
        ("08 0000 1234 5678", "08 0000 1234 5678"),
        ("08 0004 0000", "88 01"),
        ("08 000B 0001", "88 03"),
        ("08 0001 FF00", "08 0001 FF00"),
        ("11", "11 04 01 FF 7667"),
        ("2B 0E 01 00", "2B 0E 01 82 00 00 03 00 05 4D616B6572 01 02 7667 02 03 312E32"),
        ("2B 0E 02 03", "2B 0E 02 82 00 00 02 03 00 04 05 4761756765"),
        ("2B 0E 04 01", "2B 0E 04 82 00 00 01 01 02 7667"),
        ("2B 0E 04 05", "AB 02"),
        ("2B 0E 05 00", "AB 03"),
        ("2B 0D 01 00", "AB 01"),
        ("05 0000 FF00", "85 01"),
    ],
)
def test_a_request_gets_the_standard_reply(slave, pdu, reply):
    assert answer(slave, pdu) == bytes.fromhex(reply)
    assert not any(slave.state[:6])


def test_the_longest_read_and_write_fit(slave):
    data = bytes(range(246))
    assert answer(slave, "10 0014 007B F6" + data.hex()) == bytes.fromhex("10 0014 007B")
    assert exchange(slave, read(20, 125))[3:249] == data


def test_a_long_identity_is_sent_in_parts(slave):
    extra_functions.install(slave, (b"a" * 244, b"b" * 200, b"c"))
    assert answer(slave, "2B 0E 01 00")[3:9] == bytes([0x82, 0xFF, 1, 1, 0, 244])
    assert answer(slave, "2B 0E 01 01")[3:9] == bytes([0x82, 0, 0, 2, 1, 200])


def test_an_identity_or_id_that_cannot_be_sent_is_refused(slave):
    with pytest.raises(ValueError, match="244 bytes"):
        extra_functions.install(slave, (b"a" * 245, b"b", b"c"))
    with pytest.raises(ValueError, match="1 to 247"):
        slave.set_unit(248)


def test_function_08_counts_from_its_last_clearing(slave):
    def counters():
        return [exchange(slave, frame(bytes([1, 8, 0, n, 0, 0])))[5] for n in range(11, 16)]

    exchange(slave, OTHER_POLL)
    exchange(slave, frame("01 08 000A 0000"))
    for data in (OTHER_POLL, b"garbled", read(999, 1), read(0, 1, unit=0), read(0, 1) + OTHER_POLL):
        exchange(slave, data)
    # Bus messages, garbled, exceptions, to us, unanswered. Each poll counts itself.
    assert counters() == [6, 1, 1, 7, 2]
