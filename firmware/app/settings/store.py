"""The one owner of the settings. A change is checked whole, saved, and only then takes effect."""

from app.errors import Refusal
from app.settings.gauge import gauge_of_limit, is_limit, snapped
from app.system import Hold

if False:  # types only
    from collections.abc import Callable, Container, Coroutine, Sequence
    from typing import Any

    from app.events import Events
    from app.settings.gauge import Gauges, Getter

    Values = dict[str, Any]
    # Given all values after a change and those that were sent, it may refuse or add to the former.
    Rule = Callable[["Store", Values, Values], None]
    # Given the settings and gauges after a change, and its keys, it works out all that follows.
    # What it returns puts that into effect, and allocates nothing.
    Preparer = Callable[[Getter, Gauges, Sequence[str]], Callable[[], None] | None]


class Store:
    """Reading is safe anywhere and allocates nothing. Changing is for tasks, never callbacks.

    A change that raises, be it a Refusal or a MemoryError, has changed nothing.
    """

    def __init__(
        self,
        folder: str,
        board_name: "str | None" = None,
        hold: "Hold | None" = None,
        rule: "Rule | None" = None,
    ) -> None:
        from app.settings.loading import load

        self.folder = folder
        self.board_name = board_name
        self.hold = hold or Hold()
        self.rule = rule
        self.events: Events | None = None
        self.prepare: Preparer | None = None
        self.watchers: list[Callable[[list[str]], None]] = []
        self.revision = 0  # counts the saves
        self.held: Values = {}  # What is null need not be here.
        self.kept: dict[str, str] = {}  # lines of the file that only a newer release understands
        self.gauges: Gauges = []
        self.unreadable = False  # the file, at this start
        load(self)

    def __getitem__(self, key: str) -> "Any":
        return self.held.get(key)

    @property
    def values(self) -> "Values":
        """A copy of every setting."""
        from app.settings.keys import completed

        return completed(self.held)

    @property
    def damage(self) -> "str | None":
        """Whether settings were "restored" or "lost"; None once a person has seen to it."""
        return self.held.get("damage")

    def public(self) -> "Values":
        """Every setting that is neither secret nor internal."""
        from app.settings.keys import public

        return public(self.held)

    def limit_range(self, key: str) -> "tuple[float, float] | None":
        """The lowest and highest pressure that a limit can be, in mbar."""
        gauge = gauge_of_limit(self.held.get, self.gauges, key)
        return gauge.range() if gauge else None

    def watch(self, watcher: "Callable[[list[str]], None]") -> None:
        """Call `watcher` with the changed keys after each save."""
        self.watchers.append(watcher)

    def unwatch(self, watcher: "Callable[[list[str]], None]") -> None:
        self.watchers.remove(watcher)

    def check(self, changes: "Values", internal: bool = False) -> "Values":
        """What `update` would change, snapped limits included. Raises Refusal."""
        from app.settings.change import Change

        return Change(self, changes, internal).resolve()

    def update(self, changes: "Values", internal: bool = False) -> "list[str]":
        """Apply all of a change without a pause, and return the changed keys."""
        limits = self._changed_limits(changes)
        if limits is None:
            from app.settings.change import Change

            return Change(self, changes, internal).apply()
        if not limits:
            return []
        from app.settings.saving import prepare, save

        return save(self, limits, self.gauges, prepare(self, limits, self.gauges))

    def change(
        self, changes: "Values", internal: bool = False, exact: bool = False
    ) -> "Coroutine[Any, Any, list[str]]":
        """Like `update`, but other tasks run meanwhile. With `exact`, no value is adjusted."""
        from app.settings.change import Change

        # Not awaited here: the stack is at its deepest in a change, and each await adds to it.
        return Change(self, changes, internal, exact).apply_in_steps()

    def reset(
        self, keys: "Container[str] | None" = None, instead: "Values | None" = None
    ) -> "list[str]":
        """Put these settings, or all, back to their defaults, or to what `instead` has."""
        from app.settings.change import Change
        from app.settings.keys import defaults

        values = defaults(self.board_name)
        values.update(instead or {})
        wanted = {key: values[key] for key in values if keys is None or key in keys}
        return Change(self, wanted, True, True).apply()

    def _changed_limits(self, changes: "Values") -> "Values | None":
        """Limits, which a PLC may write in every cycle, need no schema. None for the rest."""
        limits = {}
        for key, value in changes.items():
            owner = key.partition(".")[0]
            is_known = self[owner + ".relay"] or (self[owner + ".mode"] and "_" not in key)
            is_plain = value is None or (type(value) is float and 0 <= value < 1e30)
            if not (is_limit(key) and is_known and (is_plain or type(value) is str)):
                return None
            try:
                value = snapped(value, self[key], gauge_of_limit(self.held.get, self.gauges, key))
            except Refusal:
                return None  # The long way has the words for it.
            if value != self[key] or key in self.kept:
                limits[key] = value
        return limits
