"""Limits in single precision, where printing a float and reading it again can change it."""

import struct
import textwrap

import pytest

from app.settings.store import Store
from host_tests.support import micropython
from host_tests.support.compact import COMPACT_SCHEMA

KEYS = ("ch1.high", "ch1.low", "ch2.high", "ch2.low")


def with_store(script, folder):
    return micropython.run(COMPACT_SCHEMA + textwrap.dedent(script), folder)


def single(value):
    return struct.pack(">f", value).hex()


def test_this_interpreter_has_the_chips_numbers():
    script = """
        import json, micropython
        one, fits = 1, []
        for bits in (29, 30):
            micropython.heap_lock()
            try:
                allocates = not one << bits
            except MemoryError:
                allocates = True
            micropython.heap_unlock()
            fits.append(not allocates)
        print(json.dumps([fits, int(float(2**24 + one))]))
    """
    assert micropython.run(script) == [[True, False], 2**24]


@pytest.mark.parametrize(
    ("gauge", "asked", "rows"),
    [
        ("tpr280", (500, 123.4, 0.0333, 7.1e-4), (500, 120, 0.033, 7.1e-4)),
        ("pkr251", (5000, 0, 2.9e-7, 8.349e-9), (1000, 5e-9, 2.9e-7, 8.3e-9)),
        ("bpg400", (9.9e-10, 1.15e-5, 0.57, 1.151e-5), (9.9e-10, 1.1e-5, 0.57, 1.2e-5)),
    ],
)
def test_a_limit_saved_and_loaded_a_hundred_times_stays_on_its_row(tmp_path, gauge, asked, rows):
    script = f"""
        import json, struct, sys
        from app.settings.store import Store
        store = Store(sys.argv[-1], "board")
        store.update({{"ch1.gauge": "{gauge}", "ch2.gauge": "{gauge}"}})
        store.update(dict(zip({KEYS}, {asked})))
        seen = set()
        for round in range(100):
            assert store.update({{"modbus.id": 2 + round}})
            store = Store(sys.argv[-1], "board")
            seen.add(" ".join(struct.pack(">f", store[key]).hex() for key in {KEYS}))
        print(json.dumps(list(seen)))
    """
    assert with_store(script, tmp_path) == [" ".join(map(single, rows))]


def test_every_two_digit_row_passes_from_the_device_to_the_host_and_back(tmp_path):
    rows = [float(f"{digits}e{power}") for power in range(-10, 2) for digits in range(10, 100)][40:]
    groups = [rows[start : start + len(KEYS)] for start in range(0, len(rows), len(KEYS))]
    folders = [tmp_path / str(number) for number in range(len(groups))]
    save = f"""
        import os, sys
        from app.settings.store import Store
        for number, group in enumerate({groups}):
            os.mkdir(folder := f"{{sys.argv[-1]}}/{{number}}")
            changes = {{"ch1.gauge": "bpg400", "ch2.gauge": "bpg400"}}
            changes.update(zip({KEYS}, group))
            Store(folder, "board").update(changes)
        print("null")
    """
    with_store(save, tmp_path)
    for folder, group in zip(folders, groups):
        store = Store(str(folder), "board")
        assert [store[key] for key in KEYS] == group
        store.update({"modbus.id": 2})
    load = f"""
        import json, struct, sys
        from app.settings.store import Store
        stores = (Store(f"{{sys.argv[-1]}}/{{number}}", "board") for number in range({len(groups)}))
        limits = [store[key] for store in stores for key in {KEYS}]
        print(json.dumps([struct.pack(">f", limit).hex() for limit in limits]))
    """
    assert with_store(load, tmp_path) == [single(row) for row in rows]


def test_a_plc_that_repeats_its_limits_writes_no_flash_even_after_a_power_cut(make_board):
    board = make_board({"modbus.map": "extended"})
    registers = list(struct.unpack(">8H", struct.pack(">4f", 0.033, 7.1e-4, 123.4, 2.9e-3)))
    assert not board.modbus().write_registers(3010, registers).isError()
    board.control("power-cycle")
    client, writes = board.modbus(), board.settled_flash_writes()
    assert not client.write_registers(3010, registers).isError()
    held = client.read_holding_registers(3010, count=8).registers
    assert struct.pack(">8H", *held) == struct.pack(">4f", 0.033, 7.1e-4, 120, 2.9e-3)
    assert board.state()["flash_writes"] == writes
