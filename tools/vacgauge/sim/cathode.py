"""Cold cathodes: whether the discharge burns, and what a head says while it does not."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from vacuum.presets import COLD_CATHODE, PRESETS

Striking = Literal["always", "sometimes", "never"]

_MISFIRES = 0.2
_QUICKEST_S, _SLOWEST_S = 0.5, 300


@dataclass(frozen=True)
class Kind:
    off_volts: float = 0
    """With its enable contact open. Unless the head has an input for that, its supply is off."""
    unlit_volts: "float | None" = None
    """Its signal for a cathode that has not struck, if it has one."""
    unlit_mbar: float = 0
    """Where the range of its Pirani ends, if it has one."""
    cuts_out_mbar: float = math.inf
    """Above this it switches itself off."""


_WITH_PIRANI = Kind(unlit_mbar=1e-3)
# The presets that are more than a plain cold cathode.
_KINDS = {
    "thyracont-vsi": Kind(off_volts=9.8, cuts_out_mbar=3e-3),
    "wrg": Kind(unlit_volts=1.3, unlit_mbar=1e-3),
    "pkr251": _WITH_PIRANI,
    "frg700": _WITH_PIRANI,
    "mks972b": _WITH_PIRANI,
}


@cache
def kind_of(gauge: str) -> "Kind | None":
    """None for a head without a cold cathode."""
    alone = any(p.name == gauge and p.kind == COLD_CATHODE for p in PRESETS)
    return _KINDS.get(gauge, Kind() if alone else None)


class Discharge:
    def __init__(self, seed: int, striking: Striking, seconds: Callable[[], float]) -> None:
        self._random = random.Random(seed)
        self._seconds = seconds
        self._striking = striking
        self._delay_s: float | None = None
        self._since = self._luck = 0.0
        self.burning = True  # a head that is never switched off struck long ago

    def behave(self, striking: Striking, delay_s: "float | None") -> None:
        """A discharge that is told never to strike also goes out."""
        self._striking, self._delay_s = striking, delay_s
        if striking == "never" or not self.burning:
            self.restart()

    def restart(self) -> None:
        self.burning, self._since = False, self._seconds()
        misfires = self._striking == "sometimes" and self._random.random() < _MISFIRES
        self._luck = math.inf if misfires else self._random.uniform(0.5, 1.5)

    def update(self, on: bool, mbar: float) -> None:
        """It takes about a second at 1e-5 mbar, and ten times that two decades lower."""
        delay_s = self._delay_s
        if delay_s is None:
            delay_s = min(max(_QUICKEST_S, math.sqrt(1e-5 / max(mbar, 1e-30))), _SLOWEST_S)
            delay_s *= self._luck
        if not on:
            self.burning = False
        elif self._striking != "never" and self._luck != math.inf:
            self.burning |= self._seconds() - self._since >= delay_s
