"""Connects readings, rules and contacts as the settings say."""

from app.measure.reading import OFF, OK
from app.settings.gauge import gauge_of_limit, is_limit
from app.switching.contacts import FIRST_ENABLE, RELAYS
from app.switching.relay import Relay
from vacuum import level
from vacuum.relay import RelayRule

if False:  # types only
    from collections.abc import Iterable

    from app.measure.channel import Scale
    from app.measure.combined import Combined
    from app.measure.meter import Meter
    from app.measure.reading import Follower, Reading
    from app.settings.gauge import Gauges, Getter
    from app.switching.contacts import Contacts
    from app.switching.enable import Enable

_ROUNDING = 64  # levels, by which six digits may miss a range's end


class Setup:
    """All that a change of settings needs is built here first, so `take_effect` cannot fail.

    `keys` are those that change, or that were sent as a command; none at the start.
    """

    def __init__(
        self,
        meter: "Meter",
        contacts: "Contacts",
        get: "Getter",
        gauges: "Gauges",
        keys: "Iterable[str]",
    ) -> None:
        self._meter, self._contacts, self._get, self._gauges = meter, contacts, get, gauges
        self._keys = keys
        self._out_of_range = False
        channels = meter.channels
        self._prefixes = [f"ch{index + 1}." for index in range(len(channels))]
        self._combined = meter.combined
        if keys and all(is_limit(key) for key in keys):
            self._scales = [channel.scale for channel in channels]
        else:
            self._scales = self._new_scales()
            self._combined = self._new_combined()
        self._relays = [self._relay(index) for index in range(RELAYS)]
        self._enables = [self._enable(index) for index in range(len(channels))]
        self._readings: list[Reading] = list(channels)
        if self._combined:
            self._readings.append(self._combined)
        self._followers = [self._followers_of(reading) for reading in self._readings]
        self._shown = self._source(get("analog.source"))
        self._needed = [
            channel
            for channel, prefix in zip(channels, self._prefixes)
            if get(prefix + "gauge") != "none" or get(prefix + "doubt")
        ]

    def take_effect(self) -> None:
        """No sample meets half of the change, and no relay drops for it. Allocates nothing."""
        meter, contacts = self._meter, self._contacts
        meter.paused = True
        for index in range(RELAYS):
            self._replace_relay(index)
        for index in range(len(self._scales)):
            self._replace_channel(index)
        meter.combined = self._combined
        contacts.out_of_range = self._out_of_range
        if contacts.healthy:
            contacts.healthy.needed = self._needed
        if contacts.analog:
            contacts.analog.source = self._shown
        for index in range(len(self._readings)):
            self._readings[index].followers = self._followers[index]
        for channel in meter.channels:
            channel.tell(0)
        for index in range(len(self._scales)):
            meter.show(index, meter.channels[index].input, 0)  # A head may just have gone off.
        meter.paused = False

    def _replace_relay(self, index: int) -> None:
        relay, follows_the_same = self._relays[index]
        before = self._contacts.relays[index]
        self._contacts.relays[index] = relay
        if not relay:
            self._contacts.switch(index, False)
        elif before and follows_the_same:
            relay.rule.take_over(before.rule)

    def _replace_channel(self, index: int) -> None:
        meter, contacts = self._meter, self._contacts
        channel, scale = meter.channels[index], self._scales[index]
        if channel.input is not None and (
            scale.gauge is not channel.scale.gauge or scale.divider != channel.scale.divider
        ):
            channel.good_ms = 0  # What the filter holds is another signal.
        channel.scale, channel.unit = scale, scale.unit
        meter.converter.use_range(index, scale.range_code)
        enable, rule, mode, by_hand = self._enables[index]
        bit = 1 << FIRST_ENABLE + index
        contacts.always_on &= ~bit
        if enable:
            if enable is contacts.enables[index]:
                rule.take_over(enable.rule)
            else:
                channel.veto = OFF
            enable.command(mode, by_hand, rule)
        else:
            channel.veto, channel.starting = OK, False
            contacts.always_on |= bit * bool(scale.gauge)
            contacts.switch(FIRST_ENABLE + index, bool(scale.gauge))
        contacts.enables[index] = enable
        meter.show(index, channel.input, 0)

    def _new_scales(self) -> "list[Scale]":
        from app.measure.setup import scale_for

        return [
            scale_for(self._get, prefix, gauge, self._meter.converter)
            for prefix, gauge in zip(self._prefixes, self._gauges)
        ]

    def _new_combined(self) -> "Combined | None":
        crossover = self._get("combined.crossover")
        if not crossover:
            return None
        from app.measure.setup import combine

        return combine(self._meter.channels, self._scales, crossover)

    def _source(self, name: str) -> "Reading | None":
        if name == "combined":
            return self._combined
        return self._meter.channels[self._prefixes.index(name + ".")]

    def _relay(self, index: int) -> "tuple[Relay | None, bool]":
        """And whether its source stays. Relays 1 and 2 belong to channels 1 and 2."""
        if index < len(self._prefixes):
            prefix = self._prefixes[index]
            mode, name = self._get(prefix + "relay"), prefix[:-1]
        else:
            prefix = f"relay{index + 1}."
            mode, name = self._get(prefix + "mode"), self._get(prefix + "source")
        rule, source = self._rule(mode, prefix + "low", prefix + "high"), self._source(name)
        relay = Relay(source, rule, self._contacts, index) if source and rule.sign else None
        return relay, prefix + "source" not in self._keys

    def _rule(self, mode: str, *keys: str) -> RelayRule:
        """One that never closes, if a limit lies where the gauge cannot read."""
        limits = [self._get(key) for key in keys]
        gauge = gauge_of_limit(self._get, self._gauges, keys[0])
        for limit in limits:
            if limit is None or mode == "off" or not gauge:
                continue
            its_level = level.from_mbar(max(limit, 1e-30))
            if not gauge.levels[0] - _ROUNDING <= its_level <= gauge.levels[-1] + _ROUNDING:
                self._out_of_range, mode = True, "off"
        rule = RelayRule()
        rule.configure(mode, limits[0], limits[1])
        return rule

    def _enable(self, index: int) -> "tuple[Enable | None, RelayRule, str, bool]":
        """With its rule and mode, and whether that was given just now."""
        prefix, channels = self._prefixes[index], self._meter.channels
        mode = self._get(prefix + "enable")
        guarded = "below" if mode == "auto" else "off"
        rule = self._rule(guarded, prefix + "on_below", prefix + "off_above")
        enable = None
        if mode != "always" and self._gauges[index]:
            from app.switching.enable import Enable

            enable = self._contacts.enables[index] or Enable(
                channels[index], channels[index - 1], self._contacts, index
            )
        return enable, rule, mode, prefix + "enable" in self._keys

    def _followers_of(self, reading: "Reading") -> "tuple[Follower, ...]":
        followers: list[Follower] = []
        if reading is not self._combined:
            followers += [entry[0] for entry in self._enables if entry[0]]
            if self._combined:
                followers.append(self._combined)
                self._out_of_range |= not self._combined.has_overlap()
        return tuple(
            followers + [relay for relay, _ in self._relays if relay and relay.source is reading]
        )
