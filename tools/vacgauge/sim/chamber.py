"""A vacuum chamber with a pump, a valve and a leak."""

import math
from collections.abc import Callable
from dataclasses import dataclass

ATMOSPHERE = 1000.0
_PUMPING_S, _VENTING_S = 50, 10


@dataclass(frozen=True)
class Pump:
    time_constant_s: float  # the chamber's volume over the pumping speed
    outgassing_mbar: float  # what the walls add after one second; it falls as 1/t
    ultimate_mbar: float

    def pressure(self, seconds: float) -> float:
        """A pump-down and a venting, over and over."""
        seconds %= _PUMPING_S + _VENTING_S
        pumped = min(seconds, _PUMPING_S)
        gas = ATMOSPHERE * math.exp(-pumped / self.time_constant_s)
        mbar = gas + self.outgassing_mbar / (1 + pumped) + self.ultimate_mbar
        # The vent valve is opened gently, so the last decades do not pass in one sample.
        vented = 1 - math.exp(-(((seconds - pumped) / 5) ** 4))
        return min(ATMOSPHERE, mbar + (ATMOSPHERE - mbar) * vented)


PUMPS = (Pump(1.2, 0.15, 1e-3), Pump(2.0, 0.6, 4e-3))


class Chamber:
    def __init__(self, pump: Pump, seconds: Callable[[], float]) -> None:
        self._pump = pump
        self._seconds = seconds
        self._held: float | None = ATMOSPHERE
        self._pumping_since = 0.0
        self._sealed: tuple[float, float] | None = None  # when, and at what pressure
        self.leak_mbar_l_s = 0.0
        self.volume_l = 10.0

    def hold(self, mbar: float) -> None:
        self._held, self._sealed = mbar, None

    def pump_down(self) -> None:
        self._held, self._sealed = None, None
        self._pumping_since = self._seconds()

    def set_valve(self, is_open: bool) -> None:
        self._sealed = None if is_open else (self._seconds(), self.mbar())

    def set_leak(self, mbar_l_s: float, volume_l: float) -> None:
        self.set_valve(self._sealed is None)
        self.leak_mbar_l_s, self.volume_l = mbar_l_s, volume_l

    def is_steady(self) -> bool:
        return self._sealed is None and self._held is not None

    def mbar(self) -> float:
        if self._sealed:
            since, start = self._sealed
            rise = self.leak_mbar_l_s / self.volume_l * (self._seconds() - since)
            return min(start + rise, max(start, ATMOSPHERE))
        if self._held is not None:
            return self._held
        return self._pump.pressure(self._seconds() - self._pumping_since)
