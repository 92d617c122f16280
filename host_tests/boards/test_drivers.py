"""The drivers on the real interpreter, against a bus that only records."""

import pytest

from host_tests.support import micropython

PRELUDE = """
import json, micropython, time
from app.boards import ads1115, dac, expander, i2c_bus

class I2C:
    def __init__(self):
        self.written, self.config, self.result, self.bytes = bytearray(3), bytearray(2), 0, 0
    def writeto(self, address, buffer):
        self.bytes += 1 + len(buffer)
        for at in range(len(buffer)):
            self.written[at] = buffer[at]
    def readfrom_into(self, address, buffer):
        self.bytes += 1 + len(buffer)
        buffer[0], buffer[1] = self.written[1], self.written[2]
    def readfrom_mem_into(self, address, register, buffer):
        self.bytes += 3 + len(buffer)
        buffer[0], buffer[1] = self.result >> 8 & 255, self.result & 255

i2c = I2C()
bus = i2c_bus.Bus(i2c)
def converter(inputs):
    made = ads1115.Converter(bus, 0x48, inputs)
    for index in (0, 1):
        made.use_range(index, made.range_for(2.5)[0])
    return made
"""


def run(script):
    return micropython.run(PRELUDE + script)


def test_a_pair_of_inputs_reads_negated_and_a_single_one_does_not():
    found = run("""
found = []
for inputs in (b"\\x00\\x03", b"\\x07\\x06"):
    made = converter(inputs)
    assert made.read(0) is None
    for index, i2c.result in ((0, 8000), (1, -8000), (0, 32767), (1, -32768)):
        found.append([bytes(i2c.written).hex(), made.read(index)])
print(json.dumps(found))
""")
    assert found[:2] == [["0183c3", -1_000_000], ["01b3c3", 1_000_000]]
    assert found[4:6] == [["01f3c3", 1_000_000], ["01e3c3", -1_000_000]]
    assert [found[at][1] for at in (2, 3, 6, 7)] == [16_000_000] * 4  # at the rails


def test_a_sample_takes_twelve_bytes_and_neither_it_nor_an_output_allocates():
    assert run("""
made = converter(b"\\x00\\x03")
drive = expander.Expander(bus, 0x22, 2, 0).output(9, True)
def work():
    micropython.heap_lock()
    drive(True)
    made.use_range(0, 2)
    made.read(0)
    i2c.bytes = 0
    made.read(0)
    micropython.heap_unlock()
work()
print(i2c.bytes)
""") == 12  # fmt: skip


def test_a_result_is_not_taken_in_another_range_or_from_a_chip_that_was_reset():
    assert run("""
made = converter(b"\\x00\\x03")
made.read(0)
made.use_range(0, 3)
found = [made.read(0)]
i2c.written[1] = i2c.written[2] = 0
try:
    made.read(0)
except OSError:
    found.append("refused")
print(json.dumps(found))
""") == [None, "refused"]  # fmt: skip


@pytest.mark.parametrize("blocked_ms", [20, 400])
def test_a_stuck_bus_gets_about_a_tenth_of_the_time(blocked_ms):
    blocked, recovered = run(f"""
now = blocked = 0
i2c_bus.ticks_ms = lambda: now
def stuck(address, buffer):
    global now, blocked
    now += {blocked_ms}
    blocked += {blocked_ms}
    raise OSError(116)
working, i2c.writeto = i2c.writeto, stuck
while now < 100_000:
    assert not bus.transfer(0x48, b"1")
    now += 3
i2c.writeto = working
now += 4000
print(json.dumps([blocked / now, bus.transfer(0x48, b"1")]))
""")
    assert 0.05 < blocked < 0.1
    assert recovered


def test_the_analog_outputs_send_what_their_makers_drivers_do():
    assert run("""
found = []
for part in (dac.mcp4725, dac.gp8403):
    latches, drive = part(bus, None)
    found.append([hex(latch.address) + " " + latch.message.hex() for latch in latches])
    for millivolts in (10_000, 2_500, 10_001):
        drive(millivolts)
        found[-1].append(latches[0].message.hex())
print(json.dumps(found))
""") == [
        ["0x60 0000", "0fff", "0400", "0000"],
        ["0x58 020000", "0x58 0111", "02f0ff", "020040", "020000"],
    ]


def test_an_expander_of_the_other_batch_is_found_and_then_kept_to():
    assert run("""
there = 0x21
def write(address, buffer):
    if address != there:
        raise OSError(19)
def read(address, buffer):
    buffer[0] = 0xFF
i2c.writeto, i2c.readfrom_into = write, read
part = expander.Expander(bus, 0x39, 1, 0x18)
found = [part.confirm(), part.confirm()]
there = 0x39
print(json.dumps(found + [part.confirm(), part.confirm()]))
""") == [False, True, False, False]
