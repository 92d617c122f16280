"""`vacgauge sim --watch`: the pressures as a master reads them, beside the relay contacts."""

import logging
import math
import struct
import time
from pathlib import Path
from typing import Any

from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusException
from rich.console import Console
from rich.live import Live
from rich.text import Text

from vacgauge.sim.virtual_board import VirtualBoard
from vacuum import units

_BAR_WIDTH = 24
_HIGHEST_DECADE, _LOWEST_DECADE, _LOWEST_WITH_TURBO = 3, -3, -7


def show(board: VirtualBoard) -> None:
    """Runs for ever. A terminal gets two lines that change; a pipe, a line every second."""
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    port = board.add_master("rs485-watch")
    console = Console(highlight=False)
    if not console.is_terminal:
        while True:
            print("   ".join(row.plain for row in _rows(board, port, bars=False)), flush=True)
            time.sleep(1)
    console.print("\nRead over the bus; Ctrl-C ends.\n", style="dim")
    with Live(console=console, auto_refresh=False) as live:
        while True:
            live.update(Text("\n").join(_rows(board, port, bars=True)), refresh=True)
            time.sleep(0.25)


def _read(port: Path, settings: dict[str, Any]) -> "tuple[float, ...] | None":
    client = ModbusSerialClient(str(port), baudrate=settings["modbus.baud"], timeout=1.5, retries=0)
    try:
        with client:
            reply = client.read_holding_registers(3000, count=4, device_id=settings["modbus.id"])
    except ModbusException:
        return None
    if reply.isError():
        return None
    order = settings["modbus.order"] if settings["modbus.map"] == "extended" else "ABCD"
    wire = struct.pack(">4H", *reply.registers)
    return struct.unpack(">2f", bytes(wire[at + order.index(x)] for at in (0, 4) for x in "ABCD"))


def _rows(board: VirtualBoard, port: Path, bars: bool) -> list[Text]:
    settings = board.saved_settings()
    pressures = _read(port, settings)
    unit = settings["unit"]
    rows = []
    state = board.control("state")
    lowest = _LOWEST_WITH_TURBO if board.options.one_chamber else _LOWEST_DECADE
    for index, closed in enumerate(state["relays"]):
        pressure = pressures[index] if pressures else math.nan
        reading = f"{pressure:.2e} {unit}"
        if not pressures:
            reading = "no reply"
        elif math.isnan(pressure):
            reading = "no number" if state["heads"][index]["on"] else "off"
        row = Text.assemble(f"  {index + 1}  ", (f"{reading:14}", "bold"))
        if bars:
            row.append(_bar(units.to_mbar(pressure, unit), lowest), "cyan")
        row.append(" relay closed  " if closed else " relay released", "green" if closed else "dim")
        rows.append(row)
    return rows


def _bar(mbar: float, lowest: int) -> str:
    share = (math.log10(mbar) - lowest) / (_HIGHEST_DECADE - lowest) if mbar > 0 else 0
    return ("█" * round(min(1, max(0, share)) * _BAR_WIDTH)).ljust(_BAR_WIDTH, "·") + " "
