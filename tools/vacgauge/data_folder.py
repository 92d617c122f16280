"""Changes a copy of a device's /data with the firmware's own settings store."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from vacgauge import options


def edit(
    files: dict[str, bytes], changes: dict[str, Any], password: "str | None"
) -> tuple[dict[str, bytes], dict[str, Any]]:
    """Take the folder's files by name, and return them after the change, with all settings."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file_name, content in files.items():
            (folder / file_name).write_bytes(content)
        store = options.save_settings(folder, changes, password)
        return {path.name: path.read_bytes() for path in sorted(folder.iterdir())}, store.values
