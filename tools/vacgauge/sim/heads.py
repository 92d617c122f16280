"""A gauge head on its chamber, and the voltage that it puts on the converter's input."""

import math
from typing import Any

from vacgauge.sim import cathode
from vacgauge.sim.board import layout
from vacgauge.sim.chamber import PUMPS, TURBO, Chamber
from vacgauge.sim.circuit import Circuit
from vacgauge.sim.installation import Installation
from vacgauge.sim.memory import Clock, Memory
from vacgauge.sim.options import Options

_DECAYED_US = 300_000  # thirty time constants


class Exposure:
    """For how long a head has been on above a pressure that harms it."""

    def __init__(self, limit_mbar: float = 1e-2) -> None:
        self._limit_mbar = limit_mbar
        self._since_us: int | None = None
        self._ended_us = self._longest_us = self._present_us = 0

    def note(self, us: int, on: bool, mbar: float) -> None:
        if self._since_us is not None:
            self._present_us = max(0, us - self._since_us)
        if not (on and mbar > self._limit_mbar):
            self._ended_us += self._present_us
            self._longest_us = max(self._longest_us, self._present_us)
            self._since_us, self._present_us = None, 0
        elif self._since_us is None:
            self._since_us = us

    def describe(self) -> dict[str, float]:
        return {
            "above_mbar": self._limit_mbar,
            "total_ms": (self._ended_us + self._present_us) / 1000,
            "longest_ms": max(self._longest_us, self._present_us) / 1000,
        }


class Head:
    def __init__(
        self,
        index: int,
        memory: Memory,
        clock: Clock,
        chamber: Chamber,
        discharge: cathode.Discharge,
    ) -> None:
        self._index = index
        self._words = memory.words
        self._clock = clock
        self.chamber = chamber
        self.discharge = discharge
        self.exposure = Exposure()
        self.noise_volts = 0.0
        self.divider: float | None = None
        self._forced_volts: float | None = None
        self._unplugged_us: int | None = None
        self._kind: cathode.Kind | None = None
        self._on = True
        self._volts = 0.0

    def connect(self, forced_volts: "float | None" = None) -> None:
        """Follow the chamber, or hold a voltage whatever the chamber does."""
        self._forced_volts, self._unplugged_us = forced_volts, None

    def unplug(self) -> None:
        if self._unplugged_us is None:
            self._unplugged_us = self._clock.now_us()
            self._words[layout.UNPLUGGED_AT + self._index] = self._clock.ticks()

    def is_steady(self) -> bool:
        if self._unplugged_us is not None:
            return self._words[layout.UNPLUGGED_AT + self._index] == -1
        striking = self._on and self._kind is not None and not self.discharge.burning
        return self._forced_volts is not None or (self.chamber.is_steady() and not striking)

    def drive(self, installation: Installation, circuit: Circuit, us: int) -> None:
        index, words, wiring = self._index, self._words, circuit.wiring
        self._volts = self._signal(installation, circuit, us)
        divider = self.divider or wiring.divider or installation.settings[f"ch{index + 1}.divider"]
        per_volt = 1e6 / divider
        words[layout.NOISE_UV + index] = round(self.noise_volts * per_volt)
        if self._unplugged_us is None:
            lowest, highest = wiring.input_volts
            words[layout.INPUT_UV + index] = round(
                min(max(self._volts, lowest), highest) * per_volt
            )
        elif self._clock.now_us() - self._unplugged_us > _DECAYED_US:
            words[layout.INPUT_UV + index] = 0
        else:
            return  # the board works out the decay, at the instant of each sample
        words[layout.UNPLUGGED_AT + index] = -1

    def _is_enabled(self, settings: dict[str, Any], circuit: Circuit) -> bool:
        """The enable contact is wired to the head only if the settings make use of it."""
        number = self._index + 1
        switched = settings[f"ch{number}.enable"] != "always"
        wired = settings[f"pins.enable{number}"] is not None
        return not (switched and wired) or circuit.outputs[f"enable{number}"]

    def _signal(self, installation: Installation, circuit: Circuit, us: int) -> float:
        mbar, law = self.chamber.mbar(), installation.laws[self._index]
        kind = self._kind = cathode.kind_of(installation.settings[f"ch{self._index + 1}.gauge"])
        cuts_out_mbar = kind.cuts_out_mbar if kind else math.inf
        enabled = self._is_enabled(installation.settings, circuit)
        was_on, self._on = self._on, enabled and mbar <= cuts_out_mbar
        self.exposure.note(us, enabled and kind is not None, mbar)
        if self._on and not was_on:
            self.discharge.restart()
        self.discharge.update(self._on, mbar)
        if self._forced_volts is not None:
            return self._forced_volts
        if not self._on:
            return kind.off_volts if kind else 0
        if kind is None or self.discharge.burning:
            return law(mbar)
        if kind.unlit_volts is not None and mbar < kind.unlit_mbar:
            return kind.unlit_volts
        return law(max(mbar, kind.unlit_mbar) if kind.unlit_mbar else 0)

    def describe(self) -> dict[str, Any]:
        return {
            "on": self._on,
            "struck": self.discharge.burning if self._kind else None,
            "volts": self._volts,
            "exposure": self.exposure.describe(),
        }


def make_chambers(shared: bool, clock: Clock) -> list[Chamber]:
    """The chamber of each head, at atmosphere."""
    one = Chamber(TURBO, clock.seconds)
    return [one if shared else Chamber(pump, clock.seconds) for pump in PUMPS]


def make_heads(options: Options, memory: Memory, clock: Clock) -> list[Head]:
    heads = []
    for index, chamber in enumerate(make_chambers(options.one_chamber, clock)):
        if not options.still:
            chamber.pump_down()
        discharge = cathode.Discharge(2 * options.seed + index, options.striking, clock.seconds)
        heads.append(Head(index, memory, clock, chamber, discharge))
    return heads
