"""The reply to the control line `state`."""

from typing import Any

from vacgauge.sim.board import layout
from vacgauge.sim.supervisor import Supervisor

_WORDS = {
    "flash_writes": layout.FLASH_WRITES,
    "flash_reads": layout.FLASH_READS,
    "flash_programs": layout.FLASH_PROGRAMS,
    "flash_erases": layout.FLASH_ERASES,
    "i2c_transfers": layout.I2C_TRANSFERS,
    "i2c_hertz": layout.I2C_HERTZ,
    "cut_after": layout.CUT_AFTER,
    "conversions": layout.CONVERSIONS,
    "sockets": layout.SOCKETS,
    "irqs_dropped": layout.IRQS_DROPPED,
    "stalled_ms": layout.LAG_MS,
}


def describe(board: Supervisor) -> dict[str, Any]:
    words = board.words
    uart = {
        "baud": words[layout.BAUD],
        "parity": ("none", "odd", "even")[words[layout.PARITY]],
        "stop_bits": words[layout.STOP_BITS],
    }
    return {
        "board": board.options.board,
        **board.circuit.describe(),
        **{key: words[word] for key, word in _WORDS.items()},
        "boots": board.boots,
        "ports": board.ports.table(),
        "reset_cause": board.reset_cause,
        "at_prompt": bool(words[layout.PROGRESS] & layout.AT_PROMPT),
        "uart": uart if uart["baud"] else None,
        "mbar": [head.chamber.mbar() for head in board.heads],
        "heads": [head.describe() for head in board.heads],
        "wifi": board.radio.describe(),
        "ethernet": board.ethernet.describe(),
        "runtime": board.bootloader.describe(),
        "us": board.clock.now_us(),
    }
