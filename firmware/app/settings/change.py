"""One change of settings, from the values that were sent to the save."""

import asyncio

from app.errors import Refusal
from app.settings.keys import CHANNELS
from vacuum.steps import finish

if False:  # types only
    from collections.abc import Callable, Generator
    from typing import Any

    from app.settings.gauge import Gauge, Gauges
    from app.settings.store import Store, Values

_VALUES_IN_A_STEP = 8


class _Proposal(dict):  # type: ignore[type-arg]
    """The settings after a change. As in the store, what is null need not be there."""

    def __getitem__(self, key: str) -> "Any":
        return self.get(key)


class Change:
    """Each step imports its own code, so that the heap holds one at a time."""

    def __init__(self, store: "Store", sent: "Values", internal: bool, exact: bool = False) -> None:
        self._store = store
        self._sent = sent
        self._internal = internal
        self._exact = exact
        self._checked: Values = {}
        self._gauges: Gauges = list(store.gauges)

    async def apply_in_steps(self) -> "list[str]":
        """There is no await after the save, so the caller goes on before any other task does."""
        await asyncio.sleep(0)
        # No name may keep the steps: on MicroPython a finished generator keeps all that it had.
        for _ in self._check_values():
            await asyncio.sleep(0)
        for _ in self._build_gauges():
            await asyncio.sleep(0)
        await asyncio.sleep(0)
        found = self._store.revision, self._store.gauges
        changes = self.resolve()
        await asyncio.sleep(0)
        take_effect = None if self._is_overtaken(*found) else self._prepare(changes)
        await asyncio.sleep(0)
        if self._is_overtaken(*found):
            # Now without a pause, or a PLC that keeps writing limits could put it off for ever.
            take_effect = None
            return self.apply()
        return self._save(changes, take_effect)

    def apply(self) -> "list[str]":
        changes = self.resolve()
        return self._save(changes, self._prepare(changes))

    def _is_overtaken(self, revision: int, gauges: "Gauges") -> bool:
        """By another change. One that saves nothing, such as a command, still has its own list."""
        return self._store.revision != revision or self._store.gauges is not gauges

    def _prepare(self, changes: "Values") -> "Callable[[], None] | None":
        # A head that was switched off for its safety comes on again only if someone says so.
        commands = [] if self._exact else [key for key in self._sent if key.endswith(".enable")]
        from app.settings.saving import prepare

        return prepare(self._store, changes, self._gauges, commands)

    def _save(self, changes: "Values", take_effect: "Callable[[], None] | None") -> "list[str]":
        from app.settings.saving import save

        return save(self._store, changes, self._gauges, take_effect)

    def resolve(self) -> "Values":
        """The keys that would change, with their new values, as the store stands now."""
        if not self._checked:
            finish(self._check_values())
        finish(self._build_gauges())  # Nothing is left to do, unless another change came between.
        store = self._store
        proposed = _Proposal(store.held)
        proposed.update(self._checked)
        self._add_consequences(proposed)
        self._check_conflicts(proposed)
        if store.rule:
            store.rule(store, proposed, self._checked)
        return {
            key: value
            for key, value in proposed.items()
            if value != store[key] or (key in self._checked and key in store.kept)
        }

    def _get(self, key: str) -> "Any":
        return self._checked[key] if key in self._checked else self._store[key]

    def _check_values(self) -> "Generator[None, None, None]":
        from app.settings.values import accept

        for key, value in self._sent.items():
            value = accept(key, value, self._internal)
            if isinstance(value, str) and key.endswith((".full_scale", ".crossover")):
                from vacuum.units import parse_mbar

                value = parse_mbar(value)
            self._checked[key] = value
            if not len(self._checked) % _VALUES_IN_A_STEP:
                yield

    def _build_gauges(self) -> "Generator[None, None, None]":
        from app.settings.gauge_table import build_gauge, source_of

        for index, prefix in enumerate(CHANNELS):
            source = source_of(self._get, prefix)
            known: list[Gauge | None] = self._gauges + self._store.gauges
            alike = [gauge for gauge in known if gauge and gauge.source == source]
            try:
                yield
                self._gauges[index] = (
                    alike[0] if alike else (yield from build_gauge(source, prefix, self._store))
                )
            except Refusal:
                # A table that was damaged before stands in the way of no other change.
                if source != source_of(self._store.held.get, prefix):
                    raise
                self._gauges[index] = None

    def _add_consequences(self, proposed: "Values") -> None:
        from app.settings.consequences import add_consequences

        add_consequences(self._store, proposed, self._checked, self._gauges, self._exact)

    def _check_conflicts(self, proposed: "Values") -> None:
        from app.settings.conflicts import check

        check(proposed, self._checked, self._gauges, self._exact)
