"""Every switched output: whether it is closed, and how often it has been."""

from array import array

from app.event_codes import RELAY_SWITCHED

if False:  # types only
    from collections.abc import Callable, Sequence

    from app.events import Events
    from app.switching.analog import Analog
    from app.switching.enable import Enable
    from app.switching.healthy import Healthy
    from app.switching.relay import Relay

NAMES = ("relay1", "relay2", "relay3", "relay4", "enable1", "enable2", "healthy")
RELAYS = 4
FIRST_ENABLE = 4
HEALTHY = 6


class Contacts:
    def __init__(
        self, outputs: "Sequence[Callable[[bool], object] | None]", events: "Events"
    ) -> None:
        # Bit n stands for NAMES[n]. An output that is not wired still has its state.
        self.closed = 0
        self.present = sum(1 << index for index in range(len(outputs)) if outputs[index])
        self.counts = array("I", [0] * len(outputs))
        self.testing = -1  # This output obeys no rule for the moment.
        self.relays: list[Relay | None] = [None] * RELAYS
        self.enables: list[Enable | None] = [None] * (HEALTHY - FIRST_ENABLE)
        self.always_on = 0  # the bits of heads that no rule switches
        self.healthy: Healthy | None = None
        self.analog: Analog | None = None
        self.out_of_range = False  # a limit lies where its gauge cannot read
        self._outputs = outputs
        self._events = events
        self._logged = 0

    def switch(self, index: int, closed: bool) -> None:
        """Rules call this again and again. Allocates nothing."""
        if self.closed >> index & 1 != closed and index != self.testing:
            self.drive(index, closed)

    def drive(self, index: int, closed: bool) -> None:
        # No jump between reading and writing, so no callback's change is written over.
        self.closed = self.closed & ~(1 << index) | closed << index
        self.counts[index] += closed
        if output := self._outputs[index]:
            output(closed)

    def release_all(self) -> None:
        for index in range(len(self._outputs)):
            self.drive(index, False)
        if self.analog:
            self.analog.source = None
            self.analog.tick()

    def why_off(self, index: int) -> "str | None":
        """Why a channel's head is switched off or gives no reading."""
        enable = self.enables[index]
        return enable.why if enable else None

    def tick(self) -> None:
        """Call every 50 ms from a task."""
        if self.healthy:
            self.healthy.tick()
        if self.analog:
            self.analog.tick()
        for index in range(FIRST_ENABLE, HEALTHY):
            if enable := self.enables[index - FIRST_ENABLE]:
                enable.log_trips(self._events)
            elif (self.always_on & ~self.closed) >> index & 1:
                self.switch(index, True)
        closed = self.closed & (1 << RELAYS) - 1
        if closed != self._logged:
            self._log(closed)

    def _log(self, closed: int) -> None:
        for index in range(RELAYS):
            if (closed ^ self._logged) >> index & 1:
                state = "closed" if closed >> index & 1 else "released"
                self._events.add(RELAY_SWITCHED, f"Relay {index + 1} {state}")
        self._logged = closed
