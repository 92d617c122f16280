"""settings.previous, which stands in for a damaged file. It lags only by writes of limits."""

import os

from app import files

if False:  # types only
    from app.settings.store import Store


def keep_second_copy(store: "Store", content: "list[bytes]", changed: "list[str]") -> None:
    """It also deletes the tables that the change has left without a use."""
    if store.hold:
        with store.hold:
            store.hold.let_measuring_run()
            _keep(store, content, changed)
    else:
        _keep(store, content, changed)


def _keep(store: "Store", content: "list[bytes]", changed: "list[str]") -> None:
    path = store.folder + "/settings.previous"
    try:
        files.write_in_place(path, content, store.hold)
        for name in os.listdir(store.folder) if any(".table" in key for key in changed) else ():
            if name.startswith("table-") and not any(name.encode() in each for each in content):
                files.remove(store.folder + "/" + name)
    except OSError:
        files.remove(path)  # Or it would keep old secrets.
