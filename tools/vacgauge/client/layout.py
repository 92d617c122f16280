"""The device's register table, with the names that its numbers stand for."""

from typing import Any

from vacgauge.firmware import registers as firmware
from vacgauge.firmware.registers import Register, event_codes, layout
from vacgauge.firmware.settings import schema

REGISTERS = sorted(firmware.REGISTERS, key=lambda register: register.address)
BY_NAME = {register.name: register for register in REGISTERS if register.role != "spare"}


def _event_bits(first_code: int) -> dict[int, str]:
    return {
        code - first_code: words
        for code, words in event_codes.NAMES.items()
        if 0 <= code - first_code < 16
    }


# By the name in the table. For bits, the number is the bit's.
_LABELS: dict[str, dict[int, Any]] = {
    "status": dict(enumerate(firmware.STATUS_NAMES)),
    "combined_status": dict(enumerate(firmware.STATUS_NAMES)),
    "relays": {bit: f"relay {bit + 1}" for bit in range(4)},
    "outputs": dict(enumerate(firmware.OUTPUT_NAMES)),
    "outputs_wired": dict(enumerate(firmware.OUTPUT_NAMES)),
    "off_reason": {
        0: "it is not",
        1: "by hand",
        2: "by the other channel",
        3: "it went over range",
        4: "it did not strike",
        5: "the controller has restarted",
    },
    "warnings": _event_bits(1),
    "errors": _event_bits(17),
    "event_code": event_codes.NAMES,
    "cal_status": {
        0: "No command since the start",
        layout.RUNNING: "Running",
        layout.DONE: "Done and saved",
        layout.FAILED: "Could not be saved; the old calibration stays",
        **{layout.REFUSED + number: f"Refused: {words}" for number, words in firmware.REASONS},
    },
}


def stem(register: Register) -> str:
    """Its name without the number of its channel or relay."""
    return register.name.removesuffix(f"_{register.channel}")


def accepted(key: str) -> Any:
    """A setting's choices, or its range."""
    return schema.BY_KEY[key].kind.accepted


def labels(register: Register) -> dict[int, Any]:
    if register.kind == "enum" and register.setting:
        return dict(enumerate(register.setting.kind.accepted))
    return _LABELS.get(stem(register), {})
