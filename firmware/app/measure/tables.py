"""Puts uploaded tables in flash. A file counts only once a setting chN.table names it."""

import os

from app import files
from app.errors import Refusal

if False:  # types only
    from app.settings.store import Store
    from app.system import Hold
    from vacuum.table import Table


def write(store: "Store", hold: "Hold", table: "Table") -> str:
    """Returns the file's name. It also mends a damaged file of that name. Raises Refusal."""
    from vacuum import stored_table

    name = stored_table.name_of(table)
    with hold:
        if stored_table.is_whole(store.folder, name):
            return name
    try:
        with hold:
            return stored_table.write(store.folder, table)
    except OSError as error:
        remove_unused(store, hold)
        raise Refusal(f"the flash could not be written ({error}); nothing has changed", 507)


def remove_unused(store: "Store", hold: "Hold") -> None:
    """After a change that has failed. After one that is saved, the store does the same."""
    # The lines of a newer release may name tables too.
    in_use = " ".join([store["ch1.table"], store["ch2.table"]] + list(store.kept.values()))
    with hold:
        for name in os.listdir(store.folder):
            if name.startswith("table-") and name not in in_use:
                files.remove(store.folder + "/" + name)
