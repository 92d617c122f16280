"""settings.previous, which stands in for a damaged file. It lags only by writes of limits."""

import os

from app import files

if False:  # types only
    from app.settings.store import Store


def keep_second_copy(store: "Store", content: bytearray, tidy: bool) -> None:
    """With `tidy`, also delete the tables that the settings no longer name."""
    if store.hold:
        with store.hold:
            store.hold.let_measuring_run()
            _write(store.folder, content, tidy)
    else:
        _write(store.folder, content, tidy)


def _write(folder: str, content: bytearray, tidy: bool) -> None:
    path = folder + "/settings.previous"
    try:
        with open(path, "wb") as file:
            file.write(content)
        for name in os.listdir(folder) if tidy else ():
            if name.startswith("table-") and name.encode() not in content:
                files.remove(folder + "/" + name)
    except OSError:
        files.remove(path)  # Or it would keep old secrets.
