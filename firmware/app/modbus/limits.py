"""A float from the bus, and the write of limits. Both maps use it, and it loads nothing more."""

from struct import unpack

from app.errors import Refusal
from modbus_rtu.functions import DEVICE_FAILURE, ILLEGAL_VALUE

if False:  # types only
    from app.settings.store import Store


def number(data: bytes, usual: "tuple[float, float] | None", scale: float = 1) -> "float | None":
    """The big-endian float. None if it is NaN or infinite, or if its two words look swapped.

    They do if its size is absurd, or lies outside `usual` while only the swapped number is
    a round one. The size is taken times `scale`.
    """
    if not (data[0] & 0x7F or any(data[1:])):
        return 0.0  # By its bits, since some processors take a subnormal for zero.
    value: float = unpack(">f", data)[0]
    size = abs(value) * scale
    if not 0.999999e-14 < size <= 1e6:
        return None
    unusual = usual and not usual[0] <= size <= usual[1]
    return None if unusual and is_round(data[2:] + data[:2]) and not is_round(data) else value


def is_round(data: bytes) -> bool:
    """Whether this float has three digits or fewer, to within its last bit."""
    size: float = abs(unpack(">f", data)[0])
    return 1e-30 < size < 1e30 and abs(float(f"{size:.2e}") - size) <= size * 1.2e-7


def limit(store: "Store", key: str, data: bytes, mbar_per_unit: float = 1) -> float:
    """The value that a master has sent for this limit. Raises Refusal."""
    value = number(data, store.limit_range(key), mbar_per_unit)
    if value is None or value < 0:
        raise Refusal("not a limit")
    return value


def exception_for(refusal: Refusal) -> int:
    return DEVICE_FAILURE if refusal.status == 507 else ILLEGAL_VALUE
