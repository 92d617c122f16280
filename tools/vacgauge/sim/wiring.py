"""What is soldered around the chip."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

OUTPUTS = ("relay1", "relay2", "relay3", "relay4", "enable1", "enable2", "healthy")
EXPANDER_BYTES = {"pcf8574": 1, "pcf8575": 2}
DISPLAY_ADDRESS = 0x3C
DAC_ADDRESSES = {"mcp4725": 0x60, "gp8403": 0x58}


@dataclass(frozen=True)
class Contact:
    """A relay or transistor, driven by a pin of the chip or a bit of an expander."""

    pin: int
    low_closes: bool = False
    expander: "int | None" = None

    def same_place(self, other: "Contact") -> bool:
        return (self.expander, self.pin) == (other.expander, other.pin)


@dataclass(frozen=True)
class Keys:
    """One key that pulls `pin` low; or several on a resistor ladder, or on an expander."""

    pin: "int | None" = None
    ladder_pin: "int | None" = None
    ladder_volts: tuple[float, ...] = ()
    expander: "int | None" = None
    bits: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.ladder_volts or self.bits) or int(self.pin is not None)


@dataclass(frozen=True)
class DisplayPins:
    sck: int
    mosi: int
    cs: int
    dc: int
    reset: int
    light: int


@dataclass(frozen=True)
class Dac:
    kind: str
    address: int


@dataclass(frozen=True)
class Wiring:
    sda: int
    scl: int
    tx: int
    rx: int
    de: "int | None"
    keys: Keys
    converters: Mapping[int, tuple["int | None", ...]]
    """For each ADS1115's address: the head on each of its four inputs."""
    adc_pins: tuple[int, ...] = ()
    divider: "float | None" = None
    """None: each head has the one that the saved settings name."""
    input_volts: tuple[float, float] = (-100, 100)
    """Where the inputs saturate, in volts at the terminal."""
    terminals: tuple[Contact, ...] = ()
    """A bought board's outputs, in the order of their labels."""
    outputs: Mapping[str, Contact] = field(default_factory=dict)
    expanders: Mapping[int, str] = field(default_factory=dict)
    display: "str | None" = None
    display_pins: "DisplayPins | None" = None
    display_upside_down: bool = False
    dac: "Dac | None" = None
    other_addresses: tuple[int, ...] = ()
    """Parts that only acknowledge."""
    held_high: tuple[int, ...] = ()
    """The selects of other parts on the display's bus."""
    ethernet: "Mapping[str, Any] | None" = None
    """The arguments with which network.LAN finds the part."""

    def for_the_interpreter(self) -> dict[str, Any]:
        parts = list(self.other_addresses)
        if self.dac:
            parts.append(self.dac.address)
        if self.display and not self.display_pins:
            parts.append(DISPLAY_ADDRESS)
        spi = self.display_pins
        return {
            "sda": self.sda,
            "scl": self.scl,
            "tx": self.tx,
            "rx": self.rx,
            "adc": self.adc_pins,
            "ladder": self.keys.ladder_pin,
            "pull_ups": [0, self.sda, self.scl],
            "converters": list(self.converters.items()),
            "expanders": [(at, EXPANDER_BYTES[kind]) for at, kind in self.expanders.items()],
            "parts": parts,
            "spi": (spi.sck, spi.mosi) if spi else (None, None),
        }
