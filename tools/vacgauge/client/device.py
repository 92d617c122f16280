"""A controller as the commands see it, on whichever register map it serves."""

import math
import struct
import time
from dataclasses import dataclass, replace
from typing import Any

from vacgauge.client.layout import BY_NAME, labels
from vacgauge.client.link import ILLEGAL_ADDRESS, Link, LinkError, Refused
from vacgauge.client.pressure import Pressure
from vacgauge.client.reading import CHANNELS, FURTHER_OUTPUTS, RELAYS, Channel, Limits, Reading
from vacgauge.client.target import check_choice
from vacgauge.errors import UserError
from vacgauge.firmware.registers import Register
from vacuum import units

_FORMATS = {"float": ">f", "uint32": ">I", "int16": ">h"}
_SETUP_LASTS_S = 10


@dataclass(frozen=True)
class _Setup:
    """What seldom changes, and would slow every poll of a slow line. Release 1.0.0 has none."""

    read_at: float
    is_offered: bool = False
    names: tuple[str | None, ...] = (None,) * len(CHANNELS)
    has_combined: bool = False
    outputs: tuple[str, ...] = ()


def reorder(value: bytes, order: str) -> bytes:
    """Turn the four bytes of a value from ABCD into `order`, or back."""
    return bytes(value["ABCD".index(letter)] for letter in order)


def decode(register: Register, data: bytes, order: str) -> Any:
    if register.kind == "text":
        return data.rstrip(b"\0").decode("utf-8", "replace")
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
        self._known_setup: _Setup | None = None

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
            self._map = self._known_setup = None  # it may come back as another
            raise

    def limits(self) -> dict[str, float | None]:
        """Those of relays 1 and 2 in mbar, by register name. Only the extended map has them."""
        return self.fetch("high_limit_1", "low_limit_2")

    def relay_limits(self) -> dict[int, Limits]:
        """By relay, for those that the firmware has."""
        held = self.limits()
        if self._setup().is_offered:
            held |= self.fetch("high_limit_3", "low_limit_4")
        present = (n for n in RELAYS if f"low_limit_{n}" in held)
        return {n: Limits(held[f"high_limit_{n}"], held[f"low_limit_{n}"]) for n in present}

    def set_limits(self, relay: int, limits: dict[str, Pressure | None]) -> None:
        """Write "high", "low" or both in one request, which the controller saves whole."""
        is_newer = self.map == "extended" and self._setup().is_offered
        if relay not in CHANNELS and not is_newer:
            raise UserError(f"relay {relay} needs the extended map and firmware newer than 1.0.0")
        if is_newer:
            self.settings = self._read_settings()
        # Only these two kinds of register exist, and each snaps to two digits in its own unit.
        typed_in = {limit.unit for limit in limits.values() if limit}
        in_unit = is_newer and typed_in == {self.unit} != {"mbar"}
        sides = [side for side in ("high", "low") if side in limits]
        numbers = {
            side: None if limit is None else limit.value if in_unit else limit.mbar
            for side, limit in limits.items()
        }
        prefix = "unit_" if in_unit else ""
        self.write_limits({f"{prefix}{side}_limit_{relay}": numbers[side] for side in sides})

    def write_limits(self, limits: dict[str, float | None]) -> None:
        """Write neighbouring limits, by register name, in one request."""
        names = sorted(limits, key=lambda name: BY_NAME[name].address)
        values = [math.nan if (value := limits[name]) is None else value for name in names]
        data = b"".join(reorder(struct.pack(">f", value), self.order) for value in values)
        if 2 * (BY_NAME[names[-1]].end - BY_NAME[names[0]].address) != len(data):
            raise UserError(f"{', '.join(names)} are not neighbours")
        self.link.write(BY_NAME[names[0]].address, data)

    def _read_settings(self) -> dict[str, Any]:
        return self.fetch("unit", "word_order")

    def _read_classic(self) -> Reading:
        pressures = self.fetch("pressure_1", "pressure_2").values()
        channels = [Channel(p, "fault" if p is None else None) for p in pressures]
        return Reading("classic", self._classic_unit, channels)

    def _read_extended(self) -> Reading:
        # Unit and word order come in another request, so they must hold before and after.
        for _ in range(3):
            setup = self._setup()
            values = self.fetch("pressure_1", "volts_2")
            if setup.has_combined or setup.outputs:
                values |= self.fetch("combined_pressure", "outputs")
            before, self.settings = self.settings, self._read_settings()
            if before == self.settings:
                break
            self._known_setup = None
        else:
            raise LinkError(f"the settings of {self.link.target} keep changing; try again")
        channels = [
            Channel(
                values[f"pressure_{n}"],
                values[f"status_{n}"],
                values[f"volts_{n}"],
                f"relay {n}" in values["relays"],
                name,
            )
            for n, name in zip(CHANNELS, setup.names)
        ]
        reading = Reading("extended", self.unit, channels, values["warnings"], values["errors"])
        if setup.has_combined:
            combined = Channel(values["combined_pressure"], values["combined_status"])
            reading = replace(reading, combined=combined)
        outputs = {name: name in values["outputs"] for name in setup.outputs}
        return replace(reading, outputs=outputs or None)

    def _setup(self) -> _Setup:
        known = self._known_setup
        # An update restarts the controller, so one that offers nothing is not asked again.
        if not known or (known.is_offered and time.monotonic() - known.read_at > _SETUP_LASTS_S):
            known = self._known_setup = self._read_setup()
        return known

    def _read_setup(self) -> _Setup:
        try:
            wired = self.fetch("outputs_wired", "outputs_wired")["outputs_wired"]
        except Refused as refusal:
            if refusal.code != ILLEGAL_ADDRESS:
                raise
            return _Setup(time.monotonic())
        return _Setup(
            time.monotonic(),
            is_offered=True,
            names=tuple(name or None for name in self.fetch("name_1", "name_2").values()),
            has_combined=self.fetch("crossover", "crossover")["crossover"] is not None,
            outputs=tuple(name for name in FURTHER_OUTPUTS if name in wired),
        )
