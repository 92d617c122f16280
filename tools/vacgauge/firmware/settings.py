"""The firmware's settings: their declarations, their checks and their file."""

from pathlib import Path
from typing import Any

from app import password as passwords
from app.settings import schema
from app.settings.describe import describe
from app.settings.gauge_table import source_of, table_from
from app.settings.store import Store
from app.settings.values import accept
from vacgauge.firmware.boards import Chip, rule_for
from vacuum.table import Table

__all__ = [
    "Store",
    "accept",
    "describe",
    "open_store",
    "passwords",
    "schema",
    "table_of",
]


def open_store(folder: "Path | str", chip: "Chip | None" = None) -> Store:
    """The settings in a copy of a device's data folder."""
    return Store(str(folder), rule=rule_for(chip))


def table_of(settings: dict[str, Any], index: int, folder: "Path | str") -> "Table | None":
    """The table of a channel's gauge, or None if it has none. Raises Refusal if it is damaged."""
    prefix = f"ch{index + 1}."
    return table_from(source_of(settings.get, prefix), prefix, str(folder))
