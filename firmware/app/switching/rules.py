"""The rule of each relay and gauge enable, from its mode and limits."""

from app.settings.gauge import gauge_of_limit
from app.switching.contacts import FIRST_ENABLE, RELAYS
from vacuum import level
from vacuum.relay import RelayRule

if False:  # types only
    from app.settings.gauge import Gauges, Getter
    from app.switching.contacts import Contacts

_ROUNDING = 64  # levels, by which six digits may miss a range's end


def relay_prefix(index: int, channels: int) -> str:
    """Of a relay's keys. The first relays belong to the channels."""
    return f"ch{index + 1}." if index < channels else f"relay{index + 1}."


class Rules:
    def __init__(self, contacts: "Contacts", get: "Getter", gauges: "Gauges") -> None:
        self._contacts, self._get, self._gauges = contacts, get, gauges
        self._out_of_range = False
        self.by_output: list[RelayRule] = []
        for index in range(RELAYS):
            prefix = relay_prefix(index, len(gauges))
            mode = get(prefix + "relay") or get(prefix + "mode")
            self._add(mode, prefix + "low", prefix + "high")
        for index in range(len(gauges)):
            prefix = f"ch{index + 1}."
            mode = "below" if get(prefix + "enable") == "auto" else "off"
            self._add(mode, prefix + "on_below", prefix + "off_above")

    def need_no_new_relay(self) -> bool:
        return all(self._contacts.relays[at] or not self.by_output[at].sign for at in range(RELAYS))

    def take_effect(self) -> None:
        """From the next reading on. No relay drops for it. Allocates nothing."""
        contacts = self._contacts
        contacts.out_of_range = self._out_of_range
        for index in range(len(self.by_output)):
            user = (
                contacts.relays[index] if index < RELAYS else contacts.enables[index - FIRST_ENABLE]
            )
            if user:
                self.by_output[index].take_over(user.rule)
                user.rule = self.by_output[index]

    def _add(self, mode: str, first_key: str, second_key: str) -> None:
        """A rule never closes while a limit lies where its gauge cannot read."""
        limits = self._get(first_key), self._get(second_key)
        gauge = gauge_of_limit(self._get, self._gauges, first_key)
        for limit in limits:
            if limit is None or mode == "off" or not gauge:
                continue
            its_level = level.from_mbar(max(limit, 1e-30))
            if not gauge.levels[0] - _ROUNDING <= its_level <= gauge.levels[-1] + _ROUNDING:
                self._out_of_range, mode = True, "off"
        rule = RelayRule()
        rule.configure(mode, limits[0], limits[1])
        self.by_output.append(rule)
