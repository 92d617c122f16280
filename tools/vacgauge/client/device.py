"""A controller as the commands see it, on whichever register map it serves."""

import math
import struct
from dataclasses import dataclass
from typing import Any

from vacgauge.client.layout import BY_NAME, labels
from vacgauge.client.link import ILLEGAL_ADDRESS, Link, LinkError, Refused
from vacgauge.client.pressure import Pressure
from vacgauge.client.target import check_choice
from vacgauge.firmware.registers import Register
from vacuum import units

CHANNELS = (1, 2)

_FORMATS = {"float": ">f", "uint32": ">I", "int16": ">h"}


@dataclass(frozen=True)
class Channel:
    """None stands for no reading, or for something that the classic map does not report."""

    pressure: float | None
    status: str | None
    volts: float | None = None
    relay: bool | None = None
    name: str | None = None


@dataclass(frozen=True)
class Reading:
    """Pressures are in `unit`. `map` is "classic", "extended", or "http" for no map at all."""

    map: str
    unit: str | None
    channels: list[Channel]
    warnings: list[str] | None = None
    errors: list[str] | None = None
    combined: Channel | None = None


def reorder(value: bytes, order: str) -> bytes:
    """Turn the four bytes of a value from ABCD into `order`, or back."""
    return bytes(value["ABCD".index(letter)] for letter in order)


def decode(register: Register, data: bytes, order: str) -> Any:
    if register.kind == "text":
        return data.rstrip(b"\0").decode("ascii", "replace")
    if len(data) == 4:
        data = reorder(data, order)
    (value,) = struct.unpack(_FORMATS.get(register.kind, ">H"), data)
    if register.kind == "float":
        return _shortest(value)
    if register.kind == "bits":
        return [_label(register, bit) for bit in range(16) if value >> bit & 1]
    return _label(register, value) if labels(register) else value


def _label(register: Register, number: int) -> Any:
    """A newer firmware may know more names than this command does."""
    return labels(register).get(number, f"number {number}")


def _shortest(value: float) -> float | None:
    """The shortest decimal for a single-precision value: 0.01, not 0.009999999776."""
    if not math.isfinite(value):
        return None
    for digits in range(1, 9):
        candidate = float(f"{value:.{digits}g}")
        if abs(candidate) < 3e38 and struct.pack(">f", candidate) == struct.pack(">f", value):
            return candidate
    return value


class Device:
    """`classic_unit` is the user's word for the unit, which the classic map does not report."""

    def __init__(self, link: Link, classic_unit: str | None = None) -> None:
        if classic_unit is not None:
            check_choice("--unit", classic_unit, units.NAMES)
        self.link = link
        self.settings: dict[str, Any] = {}
        self._classic_unit = classic_unit
        self._map: str | None = None

    @property
    def map(self) -> str:
        if self._map is None:
            try:
                self.settings = self._read_settings()
                self._map = "extended"
            except Refused as refusal:
                if refusal.code != ILLEGAL_ADDRESS:
                    raise
                self.settings = {}
                self._map = "classic"
        return self._map

    @property
    def order(self) -> str:
        return str(self.settings.get("word_order", "ABCD"))

    @property
    def unit(self) -> str | None:
        return self.settings["unit"] if self.map == "extended" else self._classic_unit

    def close(self) -> None:
        self.link.close()

    def fetch(self, first: str, last: str) -> dict[str, Any]:
        """The values of a run of registers, by name, from one request."""
        start, end = BY_NAME[first].address, BY_NAME[last].end
        data = self.link.read(start, end - start)
        return {
            name: decode(r, data[2 * (r.address - start) : 2 * (r.end - start)], self.order)
            for name, r in BY_NAME.items()
            if start <= r.address < end
        }

    def read(self) -> Reading:
        try:
            return self._read_extended() if self.map == "extended" else self._read_classic()
        except LinkError:
            self._map = None  # it may come back on the other map
            raise

    def limits(self) -> dict[str, float | None]:
        """All four limits in mbar, by register name. Only the extended map reports them."""
        return self.fetch("high_limit_1", "low_limit_2")

    def write_limits(self, limits: dict[str, float | None]) -> None:
        """Write neighbouring limits in one request, which the controller saves whole."""
        names = sorted(limits, key=lambda name: BY_NAME[name].address)
        values = [math.nan if (value := limits[name]) is None else value for name in names]
        data = b"".join(reorder(struct.pack(">f", value), self.order) for value in values)
        assert 2 * (BY_NAME[names[-1]].end - BY_NAME[names[0]].address) == len(data)
        self.link.write(BY_NAME[names[0]].address, data)

    def set_limits(self, limits: dict[str, Pressure | None]) -> None:
        """Like `write_limits`, for pressures in any unit."""
        self.write_limits({name: limit.mbar if limit else None for name, limit in limits.items()})

    def _read_settings(self) -> dict[str, Any]:
        return self.fetch("unit", "word_order")

    def _read_classic(self) -> Reading:
        pressures = self.fetch("pressure_1", "pressure_2").values()
        channels = [Channel(p, "fault" if p is None else None) for p in pressures]
        return Reading("classic", self._classic_unit, channels)

    def _read_extended(self) -> Reading:
        # Unit and word order come in another request, so they must hold before and after.
        for _ in range(3):
            values = self.fetch("pressure_1", "volts_2")
            before, self.settings = self.settings, self._read_settings()
            if before == self.settings:
                break
        else:
            raise LinkError(f"the settings of {self.link.target} keep changing; try again")
        channels = [
            Channel(
                values[f"pressure_{n}"],
                values[f"status_{n}"],
                values[f"volts_{n}"],
                f"relay {n}" in values["relays"],
            )
            for n in CHANNELS
        ]
        unit = self.settings["unit"]
        return Reading("extended", unit, channels, values["warnings"], values["errors"])
