"""A limit that is given with its unit, such as "100 mTorr"."""

from app.errors import Refusal
from vacuum import level, units

if False:  # types only
    from app.settings.gauge import Gauge


def snapped_in_unit(text: str, held: "float | None", gauge: "Gauge | None") -> float:
    """In mbar. It has two digits in its own unit, or is an end of the gauge's range."""
    try:
        number, unit = units.parse(text)
        if number < 0:
            raise ValueError
    except ValueError:
        raise Refusal('a limit is a pressure of 0 or more, such as "100 mTorr"')
    mbar = units.to_mbar(number, unit)
    if held is not None and abs(mbar - held) <= held * 1e-5:
        return held
    if not unit.endswith("Torr"):  # The rows have two digits in the other units already.
        return gauge.snap(mbar) if gauge else level.rounded(mbar)
    digits, exponent = level.to_decimal(number)
    number = level.from_decimal((digits + 4999) // 10000, exponent + 4)  # the lower on a tie
    mbar = level.rounded(units.to_mbar(number, unit))
    if gauge:
        lowest, highest = gauge.range()
        mbar = min(max(mbar, lowest), highest)
    return mbar
