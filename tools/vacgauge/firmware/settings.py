"""The firmware's settings: their declarations, their checks and their file."""

from pathlib import Path
from typing import Any

from app import password as passwords
from app.measure import gauge
from app.settings import schema
from app.settings.describe import describe
from app.settings.store import Store
from app.settings.values import checked
from vacuum.table import Table

__all__ = ["Store", "checked", "describe", "open_store", "passwords", "schema", "table_of"]


def open_store(folder: "Path | str") -> Store:
    """The settings in a copy of a device's data folder."""
    return Store(str(folder))


def table_of(settings: dict[str, Any], index: int, folder: "Path | str") -> "Table | None":
    """The table of a channel's gauge, or None if it has none. Raises Refusal if it is damaged."""
    return gauge.load(settings.__getitem__, f"ch{index + 1}.", str(folder))
