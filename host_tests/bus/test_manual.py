"""The program that the manual gives for using the library by itself."""

import re

from vacgauge.source import ROOT


def test_the_manuals_program_serves_a_master_with_nothing_but_the_library(make_board):
    program = re.search(r"```python\n(.*?)```", (ROOT / "docs/modbus.md").read_text(), re.S)[1]
    library = (ROOT / "lib/modbus_rtu").glob("*.py")
    files = {f"/lib/modbus_rtu/{path.name}": path.read_bytes() for path in library}
    board = make_board(script=program, files=files)
    board.wait_until(lambda: board.state()["uart"])
    client = board.modbus(9600)
    assert not client.write_registers(8, [0x1234, 5]).isError()
    assert client.read_holding_registers(7, count=3).registers == [0, 0x1234, 5]
    assert client.read_holding_registers(8, count=3).exception_code == 2
