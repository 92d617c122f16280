"""The device's register table, with the names that its numbers stand for."""

from typing import Any

from vacgauge.firmware.registers import REASONS, Register, commands, event_codes, registers
from vacgauge.firmware.settings import schema

REGISTERS = sorted(registers(), key=lambda register: register.address)
BY_NAME = {register.name: register for register in REGISTERS if register.role != "spare"}


def _event_bits(first_code: int) -> dict[int, str]:
    return {
        code - first_code: words
        for code, words in event_codes.NAMES.items()
        if 0 <= code - first_code < 16
    }


# By the name in the table. For bits, the number is the bit's.
_LABELS: dict[str, dict[int, Any]] = {
    "status": dict(enumerate(("ok", "under", "over", "fault"))),
    "relays": {0: "relay 1", 1: "relay 2"},
    "warnings": _event_bits(1),
    "errors": _event_bits(17),
    "event_code": event_codes.NAMES,
    "cal_status": {
        0: "No command since the start",
        commands.RUNNING: "Running",
        commands.DONE: "Done and saved",
        commands.FAILED: "Could not be saved; the old calibration stays",
        **{commands.REFUSED + number: f"Refused: {words}" for number, words in REASONS},
    },
}


def stem(register: Register) -> str:
    """Its name without the channel."""
    return register.name.removesuffix(f"_{register.channel}")


def accepted(key: str) -> Any:
    """A setting's choices, or its range."""
    setting = schema.find(key)
    assert setting, key
    return setting[3]


def labels(register: Register) -> dict[int, Any]:
    if register.kind == "enum":
        return dict(enumerate(accepted(register.source)))
    return _LABELS.get(stem(register), {})
