import textwrap

import pytest

from host_tests.support import micropython
from host_tests.support.command_line import stand_in, vacgauge
from vacgauge.program import sources
from vacgauge.source import ROOT

__all__ = ["stand_in", "vacgauge"]

_PRELUDE = """
import asyncio, json, micropython, sys
from struct import pack, unpack
sys.path[:0] = sys.argv[2:]
from whole_map import Parts
from app import memory
from app.modbus.extended import ExtendedMap
from app.modbus.sources import Sources

rig = Parts(sys.argv[1], {"modbus.map": "extended"})
store = rig.store
parts = Sources(store, rig.events, rig.system, rig.meter, rig.contacts)
parts.line_confirmed = lambda: True
registers = ExtendedMap(parts)
seen = []
see = seen.append

def read(start, form):
    out = bytearray(250)
    size = len(pack(">" + form))
    code = registers.read(start, size // 2, out, 0)
    return code or [None if value != value else value for value in unpack(">" + form, out[:size])]

def writing(start, form, *values):
    data = pack(">" + form, *values)
    return registers.write(start, len(data) // 2, data)

def write(start, form, *values):
    return asyncio.run(writing(start, form, *values))
"""


def unpack_sources(checkout, folder):
    """The device's source, with the declarations in the compact form that the build gives them."""
    for name, text in sources.as_shipped(checkout, sources.as_written(checkout), True).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text)
    return folder


@pytest.fixture(scope="session")
def device_source(tmp_path_factory):
    return unpack_sources(ROOT, tmp_path_factory.mktemp("source"))


@pytest.fixture
def play(tmp_path, device_source):
    """Run a scenario on MicroPython, with the extended map on the real store and meter.

    Returns all that it passed to `see`.
    """

    def play(scenario, source=device_source):
        program = _PRELUDE + textwrap.dedent(scenario) + "\nprint(json.dumps(seen))"
        return micropython.run(program, tmp_path, source, ROOT / "bench" / "device")

    return play
