"""The CRC, and the viper functions beside their plain fallbacks."""

import pytest

from host_tests.bus.scripts import DEVICE
from host_tests.support import micropython
from modbus_rtu import crc16, crc_table

# Frames that instrument makers print, with their CRC, in four manuals.
PRINTED = """
    6803000200026CF2 01030001000295CB 01030403E80001BB83 018302C0F1 010600030001B80A 018602C3A1
    00060005000159DA 0103000100069408 01039DD60003CB9F 01030630CD00F800BFC914 01069DD20001C79F
    0110A160000204000000000010 0110A1600002622A 0110300000010214009953 0110300000010EC9
    0103090000070794 01030E00594C3433313430313030323200AD9C 010328000002CDAB 0103043333F3404078
    010307000002C57F 010304010101016A5F 010312000002C173 010304E17A24C13746
    01102300000204000080401EAE 0110230000024A4C 01030E00000186E2 010324000002CEFB
    010304CDCC7C41E450 01102900000C181F85DB403D0AD7C00AD7233D1F85DB4085EBD1C0B81E85BF9459
    01102900000CC850
""".split()  # noqa: SIM905


@pytest.mark.parametrize("text", PRINTED)
def test_a_printed_frame_checks_on_cpython(text):
    data = bytes.fromhex(text)
    assert crc16(data, 0, len(data) - 2, crc_table()) == int.from_bytes(data[-2:], "little")


def test_the_printed_frames_check_with_the_viper_crc():
    script = """
        import json, sys
        import modbus_rtu
        from modbus_rtu import octets_viper
        assert modbus_rtu.crc16 is octets_viper.crc16
        table = modbus_rtu.crc_table()
        frames = [bytes.fromhex(text) for text in sys.argv[1:]]
        print(json.dumps([modbus_rtu.crc16(data, 0, len(data), table) for data in frames]))
    """
    assert micropython.run(script, *PRINTED) == [0] * 30


@pytest.fixture(scope="module")
def compared():
    return micropython.run(DEVICE / "equivalence.py")


@pytest.mark.parametrize("function", ["crc16", "first_check", "copy", "receive"])
def test_viper_equals_its_plain_fallback_up_to_the_edges_of_its_buffers(compared, function):
    assert compared[function]["differences"] == []
    assert compared[function]["telling"] > 200


def test_only_a_write_allocates():
    assert micropython.run(DEVICE / "allocation.py") == {"replies": 50, "errors": []}
