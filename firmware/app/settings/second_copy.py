"""settings.previous, which stands in for a damaged file. It lags only by writes of limits."""

import os

from app import files

if False:  # types only
    from app.settings.store import Store


def keep_second_copy(store: "Store", content: "list[bytes]", changed: "list[str]") -> None:
    """It also deletes the tables that the change has left without a use."""
    path = store.folder + "/settings.previous"
    with store.hold:
        try:
            files.write_in_place(path, content)
            if any(key.endswith(".table") for key in changed):
                _remove_unused_tables(store.folder, content)
        except OSError:
            files.remove(path)  # Or it would keep old secrets.


def _remove_unused_tables(folder: str, content: "list[bytes]") -> None:
    for name in os.listdir(folder):
        if name.startswith("table-") and not any(name.encode() in piece for piece in content):
            files.remove(folder + "/" + name)
