"""The map on MicroPython with the real meter and store, for what a board cannot show."""

import textwrap

import pytest

from host_tests.support import micropython
from vacgauge.source import ROOT

PRELUDE = f"""
import asyncio, json, micropython, sys
sys.path.append({str(ROOT / "host_tests" / "measure")!r})
import app.errors
from rig import Rig
rig = Rig({{"unit": "Torr"}}, low=0.5)
rig.version, rig.serial, rig.reset_cause, rig.uptime_s, rig.web_locked = "1.0.0", "ab", 1, 0, False
from app.modbus.extended import ExtendedMap
registers = ExtendedMap(rig)
"""


@pytest.fixture
def play(tmp_path):
    return lambda scenario: micropython.run(PRELUDE + textwrap.dedent(scenario), tmp_path)


def test_reading_any_part_of_the_process_block_allocates_nothing(play):
    reads = play("""
        def read_every_part(out):
            served = 0
            for start in range(3000, 3032):
                for count in range(1, 3033 - start):
                    served += registers.read(start, count, out, 3) == 0
            return served

        out, reads = bytearray(256), []
        for order, volts in (("ABCD", 5), ("CDAB", 0), ("BADC", 1.5), ("DCBA", 8.8)):
            rig.set({"modbus.order": order})
            rig.hold_at(volts)
            micropython.heap_lock()
            served = read_every_part(out)
            micropython.heap_unlock()
            reads.append(served)
        print(json.dumps(reads))
    """)
    assert reads == [32 * 33 // 2] * 4


def test_a_failed_save_is_exception_04_and_changes_nothing(play):
    assert play("""
        rig.store.folder = "/no/such/folder"
        code = asyncio.run(registers.write(3105, 2, b"\\0\\1\\0\\1"))
        print(json.dumps([code, rig.store["modbus.order"], rig.web_locked, rig.events.counts[21]]))
    """) == [4, "ABCD", False, 1]


def test_a_full_log_reads_newest_first(play):
    assert play("""
        import struct
        for second in range(50):
            rig.events.operating_s = 100_000 + second
            rig.events.add(6, str(second))
            rig.events.save()
        out = bytearray(160)
        ExtendedMap(rig).read(3440, 80, out, 0)
        print(json.dumps(struct.unpack(">40I", out)))
    """) == list(range(100_049, 100_009, -1))
