"""The one owner of the settings. A change is checked whole, saved, and only then takes effect."""

from app.measure.gauge import snap_limits
from app.transient import borrowed

if False:  # types only
    from collections.abc import Callable, Container
    from typing import Any

    from app.system import Hold


class Store:
    """Reading is safe anywhere and allocates nothing. Changing is for tasks, never callbacks."""

    def __init__(
        self, folder: str, board_name: "str | None" = None, hold: "Hold | None" = None
    ) -> None:
        self.folder = folder
        self.board_name = board_name
        self.values: dict[str, Any] = {}
        # Lines of the file that only a newer release understands, by key.
        self.kept: dict[str, str] = {}
        # "restored" from the previous copy, or "lost"; None again after the next save.
        self.damage: str | None = None
        self._hold = hold
        self._watchers: list[Callable[[list[str]], None]] = []
        with borrowed("app.settings.load") as file:
            file.load(self)

    def __getitem__(self, key: str) -> "Any":
        return self.values[key]

    def watch(self, watcher: "Callable[[list[str]], None]") -> None:
        """Call `watcher` with the changed keys after each save."""
        self._watchers.append(watcher)

    def unwatch(self, watcher: "Callable[[list[str]], None]") -> None:
        self._watchers.remove(watcher)

    def public(self) -> "dict[str, Any]":
        """Every setting that is neither secret nor internal."""
        with borrowed("app.settings.schema") as schema:
            return schema.public(self.values)  # type: ignore[no-any-return]

    def check(self, changes: "dict[str, Any]", internal: bool = False) -> "dict[str, Any]":
        """What `update` would change, snapped limits included. Raises Refusal."""
        if all(self._is_plain_limit(key, value) for key, value in changes.items()):
            # What a PLC writes, often in every cycle, must not wait for the schema to load.
            snapped = {
                key: snap_limits(self.values.get, key[:4], self.folder, [value])[0]
                for key, value in changes.items()
            }
            return {key: value for key, value in snapped.items() if value != self[key]}
        # One after the other, since the heap has no room for both.
        with borrowed("app.settings.values") as step:
            changes = step.all_checked(changes, internal)
        del step
        with borrowed("app.settings.change") as step:
            return step.resolve(self, changes)  # type: ignore[no-any-return]

    def update(self, changes: "dict[str, Any]", internal: bool = False) -> "list[str]":
        """Apply all of a change and return the changed keys, or raise Refusal or OSError."""
        changes = self.check(changes, internal)
        changed = list(changes)
        if not changed:
            return changed
        self._save(changes)
        self.damage = None
        for key in changes:
            self.kept.pop(key, None)
        # One C call, so that no callback sees half of the change.
        self.values.update(changes)
        for watcher in self._watchers:
            try:
                watcher(changed)
            except MemoryError:
                pass  # The change is saved, so the others must still hear of it.
        return changed

    def reset(self, keys: "Container[str] | None" = None) -> "list[str]":
        """Put these settings, or all of them, back to their defaults."""
        with borrowed("app.settings.schema") as schema:
            changed = self.update(schema.defaults(self.board_name, keys), internal=True)
        if changed:
            self._save({})  # or the previous copy would keep the old secrets and tables
        return changed

    def _save(self, changes: "dict[str, Any]") -> None:
        with borrowed("app.settings.save") as file:
            if self._hold:
                with self._hold:
                    file.save(self, changes)
            else:
                file.save(self, changes)

    def _is_plain_limit(self, key: str, value: object) -> bool:
        is_limit = key in self.values and key[4:] in ("high", "low") and key not in self.kept
        return is_limit and type(value) is float and 0 <= value < 1e38
