"""Switches a head that must not run at high pressure, such as a cold cathode."""

from time import ticks_diff, ticks_ms

from app.event_codes import HEAD_SWITCHED_OFF
from app.measure.reading import FAULT, OFF, OK, OVER, UNBOUNDED, UNDER
from app.switching.contacts import FIRST_ENABLE
from vacuum.kernel import multiply
from vacuum.level import OCTAVE

if False:  # types only
    from app.events import Events
    from app.measure.channel import Channel
    from app.switching.contacts import Contacts
    from vacuum.relay import RelayRule

_SETTLE_MS = 2000
_STRIKE_MS = 10_000
_OVER_MS = 100  # A signal may pass through over range on its way to a reading.


class Enable:
    """It follows both its own channel and the guard, which is the other one."""

    def __init__(
        self,
        channel: "Channel",
        guard: "Channel",
        rule: "RelayRule",
        contacts: "Contacts",
        index: int,
    ) -> None:
        self.rule = rule  # closed while the guard allows the head to be on
        self.mode = "off"
        self.why: str | None = None
        self._channel = channel
        self._guard = guard
        self._contacts = contacts
        self._index = index
        self._on = self._tripped = self._settled = False
        self._retry_below = -UNBOUNDED
        self._on_since = self._good_since = self._over_since = ticks_ms()
        self._trips = self._trips_logged = 0

    def command(self, mode: str, by_hand: bool) -> None:
        """`on` is an order, not a state: it counts when it is given, and not after a restart."""
        if by_hand or mode != self.mode:
            self._tripped = mode == "on" and not by_hand
            self.why = "restart" if self._tripped else self.why
        self.mode = mode

    def follow(self, elapsed_ms: int) -> None:
        on = self._is_allowed(elapsed_ms)
        if on and not self._on:
            self._on_since = self._good_since = self._over_since = ticks_ms()
            self._settled = False
            self.why = None
        self._on = on = on and self._watch_range()
        self._contacts.switch(FIRST_ENABLE + self._index, on)
        if not on:
            self._set_veto(OFF, False)
        elif not self._settled:
            self._await_reading()

    def log_trips(self, events: "Events") -> None:
        if self._trips != self._trips_logged:
            self._trips_logged = self._trips
            events.add(HEAD_SWITCHED_OFF, f"Head {self._index + 1}")

    def _is_allowed(self, elapsed_ms: int) -> bool:
        if self.mode == "auto":
            self.rule.update(self._guard.most, elapsed_ms >> 1)
            # After a trip, try again in the next pump-down, or once the pressure has halved.
            if not self.rule.closed or self._guard.most < self._retry_below:
                self._tripped = False
            if not self.rule.closed:
                self.why = "guard"
                return False
        elif self.mode == "off":
            self.why = "by hand"
            return False
        elif self._channel.input is None and not self._tripped:
            self.why = "guard"  # Without the converter, nothing would notice over range.
            return False
        return not self._tripped

    def _watch_range(self) -> bool:
        """False once the head has been over range for too long. No filter may delay that."""
        now = ticks_ms()
        if not self._is_over(self._channel):
            self._over_since = now
        elif ticks_diff(now, self._over_since) >= _OVER_MS:
            self._tripped, self.why = True, "over range"
            self._retry_below = self._guard.most - OCTAVE
            self._trips = self._trips + 1 & 0xFF
        return not self._tripped

    def _is_over(self, channel: "Channel") -> bool:
        scale = channel.scale
        # Some heads send a signal above their range while they are off, and so while they start.
        if channel.input is None or not scale.gauge or channel.signal <= scale.floor:
            return False
        if not self._settled:
            return channel.sensed == OVER
        signal = multiply(channel.signal, scale.gain) + scale.offset
        return bool(signal * scale.sign > scale.over_above)

    def _await_reading(self) -> None:
        channel, now = self._channel, ticks_ms()
        is_lit = channel.sensed == OK or (
            channel.sensed == UNDER and channel.scale.bottom_proves_vacuum
        )
        if not is_lit:
            self._good_since = now
            if self.why or ticks_diff(now, self._on_since) >= _STRIKE_MS:
                self.why = "no strike"
        if ticks_diff(now, self._good_since) >= _SETTLE_MS:
            self._settled, self.why = True, None
            self._set_veto(OK, False)
        else:
            self._set_veto(FAULT if self.why else OFF, True)

    def _set_veto(self, status: int, starting: bool) -> None:
        """The channel shows it from its next sample on."""
        self._channel.veto, self._channel.starting = status, starting
