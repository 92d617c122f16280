"""The pressure-rise method: leak rate = volume x slope of the pressure in a closed chamber."""

import math
import statistics
from dataclasses import dataclass
from itertools import pairwise

from vacgauge.errors import UserError

FEWEST_SAMPLES = 10
COVERAGE = 2  # standard errors, for about 95 %
_BEND = 0.2  # the halves' slopes may differ by this fraction before it is worth a warning


@dataclass(frozen=True)
class Rise:
    """A slope in mbar/s, and its standard error."""

    slope: float
    error: float


@dataclass(frozen=True)
class Leak:
    rise_mbar_per_s: float
    rise_uncertainty: float
    leak_mbar_l_per_s: float | None
    leak_uncertainty: float | None
    samples: int
    duration_s: float
    warnings: list[str]


def fit_rise(seconds: list[float], mbar: list[float]) -> Rise:
    slope, intercept = statistics.linear_regression(seconds, mbar)
    residuals = [p - intercept - slope * t for t, p in zip(seconds, mbar)]
    squares = math.fsum(r * r for r in residuals)
    if not squares:
        return Rise(slope, 0.0)
    # The controller's filter makes neighbouring samples alike, so they count for fewer.
    likeness = max(0.0, math.fsum(a * b for a, b in pairwise(residuals)) / squares)
    independent = len(mbar) * (1 - likeness) / (1 + likeness)
    variance = squares / max(independent - 2, 1)
    return Rise(slope, math.sqrt(variance / (statistics.pvariance(seconds) * len(seconds))))


def estimate(
    seconds: list[float], mbar: list[float], litres: float | None, tolerances: tuple[float, float]
) -> Leak:
    """`tolerances` are the gauge's and the volume's, as fractions, at the same coverage."""
    if len(mbar) < FEWEST_SAMPLES:
        raise UserError(
            f"a fit needs {FEWEST_SAMPLES} readings and there are {len(mbar)}; measure for longer"
        )
    gauge, volume = tolerances
    rise = fit_rise(seconds, mbar)
    uncertainty = math.hypot(COVERAGE * rise.error, gauge * rise.slope)
    return Leak(
        rise_mbar_per_s=rise.slope,
        rise_uncertainty=uncertainty,
        leak_mbar_l_per_s=litres * rise.slope if litres else None,
        leak_uncertainty=litres * math.hypot(uncertainty, volume * rise.slope) if litres else None,
        samples=len(mbar),
        duration_s=seconds[-1] - seconds[0],
        warnings=_warnings(seconds, mbar, rise),
    )


def _warnings(seconds: list[float], mbar: list[float], rise: Rise) -> list[str]:
    if len(set(mbar)) == 1:
        return ["the reading never changed: any rise is below its resolution; measure for longer"]
    if abs(rise.slope) <= COVERAGE * rise.error:
        return ["no rise stands out from the noise; measure for longer"]
    if rise.slope < 0:
        return ["the pressure is falling: close the valve to the pump"]
    half = len(mbar) // 2
    early, late = fit_rise(seconds[:half], mbar[:half]), fit_rise(seconds[half:], mbar[half:])
    noise = COVERAGE * math.hypot(early.error, late.error)
    if abs(late.slope - early.slope) <= max(_BEND * rise.slope, noise):
        return []
    if late.slope < early.slope:
        return ["the rise slows down, as outgassing does: the leak is smaller than this"]
    return ["the rise speeds up: start once the valve is closed and the reading has settled"]
