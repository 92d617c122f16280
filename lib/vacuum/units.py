"""The pressure units. Modbus numbers them in this order."""

NAMES = ("mbar", "hPa", "Pa", "kPa", "Torr", "mTorr")
_MBAR = (1.0, 1.0, 0.01, 10.0, 1.3332236842, 1.3332236842e-3)


def mbar_per(unit: str) -> float:
    return _MBAR[NAMES.index(unit)]


def from_mbar(mbar: float, unit: str) -> float:
    return mbar / mbar_per(unit)


def to_mbar(pressure: float, unit: str) -> float:
    return pressure * mbar_per(unit)


def parse(text: str) -> "tuple[float, str]":
    """The number and the unit of a text such as "100 mTorr". Raises ValueError."""
    text = text.strip().lower()
    # A longer name first, since "mtorr" ends in "torr".
    for unit in sorted(NAMES, key=len, reverse=True):
        number = text[: -len(unit)].strip()
        if text.endswith(unit.lower()) and number and not number.strip("0123456789.e+-"):
            if "_" in number or not abs(float(number)) < 1e30:
                break
            return float(number), unit
    raise ValueError("a pressure is a number and its unit, such as 100 mTorr")


def parse_mbar(text: str) -> float:
    number, unit = parse(text)
    return to_mbar(number, unit)
