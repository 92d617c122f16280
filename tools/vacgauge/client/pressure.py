"""A pressure as a person types it: a number, and perhaps its unit."""

import math
import re
from dataclasses import dataclass

from vacgauge.errors import UserError
from vacuum import units

# Case counts, or "mPa" and "MPa" could pass for something else; these are the usual slips.
_SPELLINGS = {name: name for name in units.NAMES} | {"torr": "Torr", "mtorr": "mTorr"}


@dataclass(frozen=True)
class Pressure:
    value: float
    unit: str = "mbar"

    @property
    def mbar(self) -> float:
        return units.to_mbar(self.value, self.unit)

    @property
    def text(self) -> str:
        """With all of its digits."""
        return f"{self.value!r} {self.unit}"

    def rounded_to(self, unit: str) -> "Pressure":
        """In another unit, to four digits."""
        return Pressure(float(f"{units.from_mbar(self.mbar, unit):.4g}"), unit)

    def __str__(self) -> str:
        return f"{self.value:g} {self.unit}"


def parse_limit(name: str, given: float | str | None, plain: str = "mbar") -> Pressure | None:
    """A number is in the unit `plain`, a text may name its own, and None or "none" is no limit."""
    text = str(given).strip()
    if text.lower() == "none":
        return None
    number, spelling = re.fullmatch(r"(.*?)\s*([A-Za-z]*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    unit = _SPELLINGS.get(spelling or plain)
    try:
        value = float(number)
    except ValueError:
        value = math.nan
    if unit is None or (value != 0 and not 1e-30 <= value <= 1e30):
        raise UserError(
            f"{name} accepts a pressure of 0 or more, in {plain} or followed by its unit "
            f"({', '.join(units.NAMES)}), or 'none'; not {given!r}"
        )
    return Pressure(abs(value), unit)
