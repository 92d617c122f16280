"""Connects readings, rules and contacts as the settings say."""

from app.measure.reading import OFF, OK
from app.switching.contacts import FIRST_ENABLE, RELAYS
from app.switching.relay import Relay

if False:  # types only
    from collections.abc import Container

    from app.measure.channel import Scale
    from app.measure.combined import Combined
    from app.measure.meter import Meter
    from app.measure.reading import Follower, Reading
    from app.settings.gauge import Gauges, Getter
    from app.switching.contacts import Contacts
    from app.switching.enable import Enable
    from app.switching.rules import Rules


class Setup:
    """All that a change of settings needs is built here first, so `take_effect` cannot fail.

    `keys` are those that change, or that were sent as a command; none at the start.
    """

    def __init__(
        self,
        meter: "Meter",
        contacts: "Contacts",
        rules: "Rules",
        get: "Getter",
        gauges: "Gauges",
        keys: "Container[str]",
    ) -> None:
        self._meter, self._contacts, self._rules = meter, contacts, rules
        self._get, self._keys = get, keys
        self._prefixes = [f"ch{index + 1}." for index in range(len(gauges))]
        self._scales, self._combined = self._measuring(gauges)
        self._relays = [self._relay(index) for index in range(RELAYS)]
        self._enables = [self._enable(index) for index in range(len(gauges))]
        self._commands = [
            (get(prefix + "enable"), prefix + "enable" in keys) for prefix in self._prefixes
        ]
        self._readings: list[Reading] = list(meter.channels)
        if self._combined:
            self._readings.append(self._combined)
        self._followers = [self._followers_of(reading) for reading in self._readings]
        self._shown = self._source(get("analog.source"))
        self._needed = [
            channel
            for channel, prefix in zip(meter.channels, self._prefixes)
            if get(prefix + "gauge") != "none" or get(prefix + "doubt")
        ]

    def take_effect(self) -> None:
        """No sample meets half of the change, and no relay drops for it. Allocates nothing."""
        meter, contacts = self._meter, self._contacts
        meter.paused = True
        for index in range(RELAYS):
            contacts.relays[index] = self._relays[index]
            if not self._relays[index]:
                contacts.switch(index, False)
        for index in range(len(self._scales)):
            self._replace_enable(index)
            self._replace_scale(index)
        self._rules.take_effect()
        meter.combined = self._combined
        if contacts.healthy:
            contacts.healthy.needed = self._needed
        if contacts.analog:
            contacts.analog.source = self._shown
        for index in range(len(self._readings)):
            self._readings[index].followers = self._followers[index]
        for channel in meter.channels:
            channel.tell(0)
        for index in range(len(self._scales)):
            meter.show(index, meter.channels[index].input)  # A head may just have gone off.
        meter.paused = False

    def _replace_enable(self, index: int) -> None:
        contacts, channel, enable = (
            self._contacts,
            self._meter.channels[index],
            self._enables[index],
        )
        always_on = not enable and self._scales[index].gauge is not None
        bit = 1 << FIRST_ENABLE + index
        contacts.always_on = contacts.always_on & ~bit | bit * always_on
        if enable:
            if enable is not contacts.enables[index]:
                channel.veto = OFF
            enable.command(self._commands[index][0], self._commands[index][1])
        else:
            channel.veto, channel.starting = OK, False
            contacts.switch(FIRST_ENABLE + index, always_on)
        contacts.enables[index] = enable

    def _replace_scale(self, index: int) -> None:
        channel, scale = self._meter.channels[index], self._scales[index]
        if channel.input is not None and (
            scale.gauge is not channel.scale.gauge or scale.divider != channel.scale.divider
        ):
            channel.good_ms = 0  # What the filter holds is another signal.
        channel.scale, channel.unit = scale, scale.unit
        self._meter.converter.use_range(index, scale.range_code)
        self._meter.show(index, channel.input)

    def _measuring(self, gauges: "Gauges") -> "tuple[list[Scale], Combined | None]":
        from app.measure.setup import combine, scale_for

        scales = [
            scale_for(self._get, prefix, gauge, self._meter.converter)
            for prefix, gauge in zip(self._prefixes, gauges)
        ]
        crossover = self._get("combined.crossover")
        return scales, combine(self._meter.channels, scales, crossover) if crossover else None

    def _source(self, name: str) -> "Reading | None":
        if name == "combined":
            return self._combined
        return self._meter.channels[self._prefixes.index(name + ".")]

    def _relay(self, index: int) -> "Relay | None":
        """It starts from where the old one was, unless it now follows another reading."""
        key = f"relay{index + 1}.source"
        source = self._source(self._get(key) or f"ch{index + 1}")
        rule, old = self._rules.by_output[index], self._contacts.relays[index]
        if not (source and rule.sign):
            return None
        return Relay(
            source, old.rule if old and key not in self._keys else rule, self._contacts, index
        )

    def _enable(self, index: int) -> "Enable | None":
        if self._get(self._prefixes[index] + "enable") == "always" or not self._scales[index].gauge:
            return None
        from app.switching.enable import Enable

        channels, rule = self._meter.channels, self._rules.by_output[FIRST_ENABLE + index]
        return self._contacts.enables[index] or Enable(
            channels[index], channels[index - 1], rule, self._contacts, index
        )

    def _followers_of(self, reading: "Reading") -> "tuple[Follower, ...]":
        followers: list[Follower] = []
        if reading is not self._combined:
            followers += [enable for enable in self._enables if enable]
            if self._combined:
                followers.append(self._combined)
        followers += [relay for relay in self._relays if relay and relay.source is reading]
        return tuple(followers)
