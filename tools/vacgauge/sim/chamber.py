"""A vacuum chamber with a pump, a valve and a leak."""

import math
from collections.abc import Callable
from dataclasses import dataclass

ATMOSPHERE = 1000.0
_VENTING_S = 10
_TURBO_STARTS_S, _TURBO_RUNS_UP_S = 15, 30


@dataclass(frozen=True)
class Pump:
    time_constant_s: float  # the chamber's volume over the pumping speed
    outgassing_mbar: float  # what the walls add after one second; it falls as 1/t
    ultimate_mbar: float
    turbo_gain: float = 1  # how much lower a turbo pump takes both, once it is up to speed
    pumping_s: float = 50

    def falling(self, seconds: float) -> float:
        gas = ATMOSPHERE * math.exp(-seconds / self.time_constant_s)
        speed = min(1, max(0, seconds - _TURBO_STARTS_S) / _TURBO_RUNS_UP_S)
        floor = self.outgassing_mbar / (1 + seconds) + self.ultimate_mbar
        return min(ATMOSPHERE, gas + floor / math.pow(self.turbo_gain, speed))

    def pressure(self, seconds: float) -> float:
        """A pump-down and a venting, over and over."""
        seconds %= self.pumping_s + _VENTING_S
        pumped = min(seconds, self.pumping_s)
        mbar = self.falling(pumped)
        # The vent valve is opened gently, so the last decades do not pass in one sample.
        vented = 1 - math.exp(-(((seconds - pumped) / 5) ** 4))
        return mbar + (ATMOSPHERE - mbar) * vented


PUMPS = (Pump(1.2, 0.15, 1e-3), Pump(2.0, 0.6, 4e-3))
TURBO = Pump(1.2, 0.6, 1e-3, turbo_gain=1e4, pumping_s=110)


class Chamber:
    def __init__(self, pump: Pump, seconds: Callable[[], float]) -> None:
        self._pump = pump
        self._seconds = seconds
        self._sealed: tuple[float, float] | None = None  # when, and at what pressure
        self.leak_mbar_l_s = 0.0
        self.volume_l = 10.0
        self.hold(ATMOSPHERE)

    def _follow(self, course: Callable[[float], float], steady: bool = False) -> None:
        """`course` gives the pressure from the seconds since now."""
        self._course, self._steady = course, steady
        self._since, self._sealed = self._seconds(), None

    def hold(self, mbar: float) -> None:
        self._follow(lambda _: mbar, steady=True)

    def pump_down(self, once: bool = False) -> None:
        self._follow(self._pump.falling if once else self._pump.pressure)

    def let_air_in(self, time_constant_s: float) -> None:
        start = self.mbar()
        self._follow(lambda s: start - (ATMOSPHERE - start) * math.expm1(-s / time_constant_s))

    def set_valve(self, is_open: bool) -> None:
        self._sealed = None if is_open else (self._seconds(), self.mbar())

    def set_leak(self, mbar_l_s: float, volume_l: float) -> None:
        self.set_valve(self._sealed is None)
        self.leak_mbar_l_s, self.volume_l = mbar_l_s, volume_l

    def is_steady(self) -> bool:
        return self._sealed is None and self._steady

    def mbar(self) -> float:
        if self._sealed:
            since, start = self._sealed
            rise = self.leak_mbar_l_s / self.volume_l * (self._seconds() - since)
            return min(start + rise, max(start, ATMOSPHERE))
        return self._course(self._seconds() - self._since)
