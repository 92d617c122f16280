"""Has measuring and switching follow the settings."""

from app.settings.gauge import is_limit

if False:  # types only
    from collections.abc import Callable, Sequence

    from app.measure.meter import Meter
    from app.settings.gauge import Gauges, Getter
    from app.switching.contacts import Contacts


class Preparer:
    def __init__(self, meter: "Meter", contacts: "Contacts", board: str) -> None:
        self._meter = meter
        self._contacts = contacts
        self._board = board

    def prepare(
        self, get: "Getter", gauges: "Gauges", keys: "Sequence[str]"
    ) -> "Callable[[], None]":
        """For `Store.prepare`. A write of limits loads little more than their rules."""
        from app.switching.rules import Rules

        if get("board") != self._board:
            # Another board's dividers are not those of the wiring that runs until the restart.
            gauges = [None] * len(gauges)
        rules = Rules(self._contacts, get, gauges)
        if keys and all(map(is_limit, keys)) and rules.need_no_new_relay():
            return rules.take_effect
        from app.switching.setup import Setup

        return Setup(self._meter, self._contacts, rules, get, gauges, keys).take_effect
