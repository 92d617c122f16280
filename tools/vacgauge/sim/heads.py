"""A gauge head on its chamber, and the voltage that it puts on the converter's input."""

from vacgauge.sim.board import layout
from vacgauge.sim.chamber import PUMPS, Chamber
from vacgauge.sim.installation import Installation
from vacgauge.sim.memory import Clock, Memory

_DECAYED_US = 300_000  # thirty time constants


class Head:
    def __init__(self, index: int, memory: Memory, clock: Clock) -> None:
        self._index = index
        self._words = memory.words
        self._clock = clock
        self.chamber = Chamber(PUMPS[index], clock.seconds)
        self.noise_volts = 0.0
        self._forced_volts: float | None = None
        self._unplugged_us: int | None = None

    def connect(self, forced_volts: "float | None" = None) -> None:
        """Follow the chamber, or hold a voltage whatever the chamber does."""
        self._forced_volts, self._unplugged_us = forced_volts, None

    def unplug(self) -> None:
        if self._unplugged_us is None:
            self._unplugged_us = self._clock.now_us()
            self._words[layout.UNPLUGGED_AT + self._index] = self._clock.ticks()

    def is_steady(self) -> bool:
        return self._forced_volts is not None or self.chamber.is_steady()

    def drive(self, installation: Installation) -> None:
        index, words = self._index, self._words
        per_volt = 1e6 / installation.settings[f"ch{index + 1}.divider"]
        words[layout.NOISE_UV + index] = round(self.noise_volts * per_volt)
        if self._unplugged_us is None:
            volts = self._forced_volts
            if volts is None:
                volts = installation.laws[index](self.chamber.mbar())
            words[layout.INPUT_UV + index] = round(volts * per_volt)
        elif self._clock.now_us() - self._unplugged_us > _DECAYED_US:
            words[layout.INPUT_UV + index] = 0
        else:
            return  # the board works out the decay, at the instant of each sample
        words[layout.UNPLUGGED_AT + index] = -1
