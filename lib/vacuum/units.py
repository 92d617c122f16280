"""The pressure units. Modbus numbers them in this order."""

NAMES = ("mbar", "hPa", "Pa", "kPa", "Torr", "mTorr")
_MBAR = (1.0, 1.0, 0.01, 10.0, 1.3332236842, 1.3332236842e-3)


def mbar_per(unit: str) -> float:
    return _MBAR[NAMES.index(unit)]


def from_mbar(mbar: float, unit: str) -> float:
    return mbar / mbar_per(unit)


def to_mbar(pressure: float, unit: str) -> float:
    return pressure * mbar_per(unit)
