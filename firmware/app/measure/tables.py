"""Puts uploaded tables in flash. A file counts only once a setting chN.table names it."""

from app import files
from app.errors import Refusal

if False:  # types only
    from app.settings.store import Store
    from app.system import Hold
    from vacuum.table import Table


class NewTables:
    """In a `with` statement, at whose end the files that no setting has come to name are gone."""

    def __init__(self, store: "Store", hold: "Hold") -> None:
        self._store = store
        self._hold = hold
        self._names: list[str] = []

    def __enter__(self) -> "NewTables":
        return self

    def __exit__(self, *_: object) -> None:
        store = self._store
        for name in self._names:
            with self._hold:
                files.remove(f"{store.folder}/{name}.tmp")
                if name not in (store["ch1.table"], store["ch2.table"]):
                    files.remove(f"{store.folder}/{name}")

    def write(self, table: "Table") -> str:
        """Returns the file's name. It also mends a damaged file of that name."""
        from vacuum import stored_table

        folder, name = self._store.folder, stored_table.name_of(table)
        with self._hold:
            if stored_table.is_whole(folder, name):
                return name
        self._names.append(name)
        try:
            with self._hold:
                return stored_table.write(folder, table)
        except OSError as error:
            raise Refusal(f"the flash could not be written ({error}); nothing has changed", 507)
