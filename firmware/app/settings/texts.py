"""Whether a text suits its setting."""

from app.errors import Refusal
from app.settings.address import octets
from vacuum import units

if False:  # types only
    from typing import Any

_LARGEST_MBAR = 1e30


def fits(key: str, kind: str, accepted: "Any", text: str) -> bool:
    if kind == "address":
        return bool(octets(text))
    if kind == "pressure":
        return _is_pressure(key, accepted[0], accepted[1], text)
    if kind not in ("text", "output", "hostname", "hostnames") or len(text) > accepted[1]:
        return False
    for at in range(len(text)):
        code = ord(text[at : at + 1])  # A slice: MicroPython keeps text[at] for ever.
        if code < 0x20 or code == 0x7F or 0xD800 <= code < 0xE000:
            return False
    if kind == "hostname" and not _is_label(text):
        return False
    if kind == "hostnames" and not all(
        _is_label(label) for name in text.split() for label in name.split(".")
    ):
        return False
    return bool(accepted[0] <= len(text.encode()) <= accepted[1])


def _is_label(text: str) -> bool:
    plain = all(
        byte == 0x2D or 0x30 <= byte <= 0x39 or 0x61 <= byte | 0x20 <= 0x7A
        for byte in text.encode()
    )
    return plain and bool(text) and text == text.strip("-")


def _is_pressure(key: str, lowest: float, highest: "float | None", text: str) -> bool:
    try:
        number, unit = units.parse(text)
    except ValueError:
        return False
    mbar = units.to_mbar(number, unit)
    if highest is None:
        return lowest <= mbar <= _LARGEST_MBAR
    if not lowest <= mbar <= highest:
        span = f"{units.from_mbar(lowest, unit):.3g} to {units.from_mbar(highest, unit):.3g}"
        raise Refusal(f"{key} accepts {span} {unit}", key=key)
    return True
