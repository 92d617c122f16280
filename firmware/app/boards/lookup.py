"""Finds a chip or a board in the catalogue's packed form."""

import json

from app.boards.catalogue import PACKED_BOARDS, PACKED_CHIPS, PACKED_DIY
from app.boards.description import Board, Chip

if False:  # types only
    from typing import Any


def chip_named(name: str) -> Chip:
    return Chip(*_fields(PACKED_CHIPS, name))


def board_named(name: str) -> Board:
    return Board(*_fields(PACKED_BOARDS, name))


def settings_of(name: str) -> "dict[str, Any]":
    """Every setting that choosing this board sets."""
    settings: dict[str, Any] = json.loads(PACKED_DIY)
    settings.update(board_named(name).settings)
    return settings


def running_chip() -> Chip:
    """Told by the pins that exist, since a build may have any name."""
    if _has_pin(46):
        return chip_named("esp32-s3" if _has_pin(33) else "esp32-s3-octal")
    return chip_named("esp32" if _has_pin(16) else "esp32-psram")


def _has_pin(number: int) -> bool:
    from machine import Pin

    try:
        Pin(number)  # Without a mode, this leaves the pin as it is.
    except ValueError:
        return False
    return True


def _fields(lines: "tuple[str, ...]", name: str) -> "Any":
    for line in lines:
        if line.startswith(f'["{name}"'):
            return json.loads(line)
    raise KeyError(name)
