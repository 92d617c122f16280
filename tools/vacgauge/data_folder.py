"""Changes a copy of a device's /data with the firmware's own settings store."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vacgauge import options
from vacgauge.firmware.boards import Chip


def edit(
    files: dict[str, bytes], changes: dict[str, Any], password: str | None, chip: Chip | None = None
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Take the folder's files by name, and return them after the change, with all settings.

    The wiring must suit `chip`, or without one the chip of the board that the settings name.
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file_name, content in files.items():
            (folder / file_name).write_bytes(content)
        store = options.save_settings(folder, changes, password, chip)
        return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}, store.values
